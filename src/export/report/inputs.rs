//! What a search was given: the model, the assumptions and the data.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::html::Html;
use crate::export::snapshot::Snapshot;
use crate::export::wording;
use crate::files;
use crate::problem::{Errors, Scale};
use crate::scenario::statements::{Statement, Subject};
use crate::scenario::{Data, Definition, Loaded, Model};
use crate::text::{count, listed, range};

pub fn model(html: &mut Html, definition: &Definition, has_process_noise: bool) {
    let mut lines = Vec::new();
    if let Model::Linear { e, a, b_u, b_p, b_w, c, d_u, d_p, d_v } = &definition.model {
        lines.push(format!("{}x(k + 1) = a x + b_u u + b_p p + b_w w", if e.is_empty() { "" } else { "e " }));
        lines.extend(["y(k) = c x + d_u u + d_p p + d_v v", ""].map(String::from));
        let names = ["e", "a", "b_u", "b_p", "b_w", "c", "d_u", "d_p", "d_v"].into_iter();
        let given = names.zip([e, a, b_u, b_p, b_w, c, d_u, d_p, d_v]).filter(|(_, rows)| !rows.is_empty());
        lines.extend(given.map(|(name, rows)| format!("{name} = {rows:?}")));
    }
    let formulas = definition.model.formulas();
    lines.extend(formulas.constants.iter().map(|(name, value)| format!("{name} = {value}")));
    lines.extend(
        formulas
            .tables
            .iter()
            .map(|(name, table)| format!("{name} is a table of {}", count(table.x.len(), "point"))),
    );
    lines.extend(definition.statements().into_iter().map(|Statement { subject, name, expression }| {
        match subject {
            Subject::Value => format!("{name} = {expression}"),
            Subject::Initial => format!("{name}(0) = {expression}"),
            Subject::Jump => format!("{name} just after a row = {expression}"),
            Subject::Next => format!("{name}(k + 1) = {expression}"),
            Subject::Rate => format!("d {name}/dt = {expression}"),
        }
    }));
    html.heading("Model");
    html.code(&lines.join("\n"));
    let process = if has_process_noise { ", and w1, w2 and so on are the process noise" } else { "" };
    html.aside(&format!("v1, v2 and so on are the errors of the readings{process}."));
}

pub fn assumptions(html: &mut Html, Loaded { scenario, job, .. }: &Loaded, snapshot: &Snapshot) {
    let (definition, system, errors) = (&scenario.definition, job.system(), job.problem.errors);
    let radii = snapshot.findings.noise_at(1.0);
    let sizes = match errors {
        Errors::LeastSquares { scale: Scale::Fitted, .. } if definition.outputs.len() == 1 => {
            "Their size is fitted".to_owned()
        }
        Errors::LeastSquares { scale: Scale::Fitted, .. } => {
            format!("Their size is fitted, in the proportions {radii}")
        }
        Errors::LeastSquares { .. } => format!("Those are {radii}"),
        _ => format!("The radii of the bounds are {radii}"),
    };
    let sides = |letter: char, sides: &[crate::Interval]| {
        listed(
            sides
                .iter()
                .zip(1..)
                .map(|(side, i)| format!("{letter}{i} is in {}", range(side.lower(), side.upper()))),
        )
    };
    let own = &definition.per_experiment;
    let items = [
        Some("The model is right, and the truth is within the priors.".to_owned()),
        Some(format!("As to the readings, {}. {sizes}.", wording::assumption(errors))),
        system
            .has_process_noise()
            .then(|| format!("The process noise {}.", sides('w', &system.next.noise.hull))),
        (!definition.facts.is_empty()).then(|| format!("These facts hold: {}.", definition.facts.join("; "))),
        (job.record().experiments().len() > 1).then(|| match &own[..] {
            [] => "The experiments share all the parameters, and each starts afresh.".to_owned(),
            _ => format!(
                "Each experiment starts afresh and has its own {}. They share any other parameter.",
                listed(own)
            ),
        }),
    ];
    html.heading("Assumptions");
    html.list(&items.into_iter().flatten().collect::<Vec<_>>());
}

/// The error says which file could not be read for its checksum.
pub fn data(html: &mut Html, Loaded { scenario, job, warnings }: &Loaded) -> Result<(), String> {
    html.heading("Data");
    for (number, source) in scenario.definition.data.sources().iter().enumerate() {
        let (name, checksum) = match source {
            Data::Csv { path, .. } => {
                let file = scenario.source.data_path(path);
                let checksum = checksum(&file)
                    .map_err(|error| format!("{}: {}", file.display(), files::describe(&error)))?;
                (path.clone(), Some(checksum))
            }
            Data::Simulated { seed, .. } => (format!("Simulated with the seed {seed}"), None),
            Data::Experiments(_) => continue,
        };
        let experiments = job.record().experiments().iter().filter(|experiment| experiment.source == number);
        let mut extent = count(experiments.clone().map(|experiment| experiment.frames.len()).sum(), "frame");
        if experiments.clone().count() > 1 {
            extent += &format!(" in {}", count(experiments.count(), "experiment"));
        }
        html.paragraph(&format!("{name}: {extent}."));
        checksum.into_iter().for_each(|checksum| html.code(&format!("SHA-256 {checksum}")));
    }
    let held_out = job.record().experiments().iter().filter(|experiment| experiment.is_held_out);
    if held_out.clone().next().is_some() {
        html.paragraph(&format!(
            "Held out of the search: {}.",
            listed(held_out.map(|experiment| &experiment.name))
        ));
    }
    warnings.iter().for_each(|warning| html.warning(warning));
    Ok(())
}

/// As `sha256sum` prints it.
fn checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut hash, mut block) = (File::open(path)?, hmac_sha256::Hash::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
            length => hash.update(&block[..length]),
        }
    }
}
