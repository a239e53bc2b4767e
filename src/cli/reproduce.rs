//! `zonoscope reproduce`: the three figures and the two ratios of Rego et al. (2022).

use std::path::Path;

use super::console::{print, report, with_progress};
use super::outcome::{Ending, Outcome};
use super::tightness::{random_systems, spread};
use crate::estimator::Method;
use crate::export::page::{PALETTE, Page};
use crate::figure::drawing::legend;
use crate::figure::plots::camera::{AxisCamera, Orbit};
use crate::figure::plots::chart::{Chart, TimeView};
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::plots::trace::{Trace, Values};
use crate::figure::views::picture::{Layer, Picture, Projection, Role};
use crate::figure::views::space;
use crate::files;
use crate::interval::Interval;
use crate::run::seeds::Ensemble;
use crate::run::{Job, Metric, Series};
use crate::scenario::Scenario;
use crate::text::percent;

const DRAWS: usize = 10;
/// The paper's ratios of `cz-joint` to `zonotope` on its nonlinear example, from one noise draw.
const PAPER_RATIOS: [(Metric, f64); 2] = [(Metric::Area, 0.71), (Metric::ParameterRadius, 0.34)];
const SNAPSHOTS: [usize; 3] = [3, 15, 149];
const SNAPSHOT_METHODS: [Method; 3] = [Method::CzJoint, Method::Zonotope, Method::Interval];

pub fn reproduce(folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|error| {
        format!("{}: cannot create the folder: {}", folder.display(), files::describe(&error))
    })?;
    let save = |name: &str, page: Page| {
        let path = folder.join(name);
        files::save(&path, page.svg().as_bytes()).map(|()| print(format!("Wrote {}", path.display())))
    };
    let run = |task: &str, jobs: &[Job]| {
        report(format!("{task}…"));
        with_progress(task, |progress| Ensemble::compute(jobs, Method::ALL, progress)).ok_or("cancelled")
    };

    let systems = random_systems(DRAWS as u64)?;
    let title = format!("Mean radii over {DRAWS} random linear systems");
    let metrics = [Metric::StateRadius, Metric::ParameterRadius];
    save(
        "figure-1-linear-radii.svg",
        traces(&title, &systems[0], &run("Running the linear systems", &systems)?, metrics),
    )?;

    let example = Scenario::builtin("paper-nonlinear")?.load()?;
    save("figure-2-nonlinear-sets.svg", snapshots(&example.job))?;
    let (draws, example) = (example.reseeded(DRAWS), example.job);
    let (title, metrics) = ("The nonlinear example", PAPER_RATIOS.map(|(metric, _)| metric));
    save(
        "figure-3-nonlinear-areas-and-radii.svg",
        traces(title, &example, &run("Running the nonlinear example", &draws[..1])?, metrics),
    )?;

    let ensemble = run("Running it on more seeds", &draws)?;
    print(format!(
        "\nRatio to zonotope on the nonlinear example: mean (least to greatest) of {DRAWS} seeds\n"
    ));
    print(format!("{:<18}{:<18}{:<8}{}", "", Method::CzJoint, "paper", Method::CzMemory));
    for (metric, paper) in PAPER_RATIOS {
        let [joint, memory] = [Method::CzJoint, Method::CzMemory]
            .map(|method| spread(&ensemble.ratios(method, Method::Zonotope, metric), percent));
        print(format!("{:<18}{joint:<18}{:<8}{memory}", metric.name(), percent(paper)));
    }
    Ok(Ending::Complete)
}

fn traces(title: &str, job: &Job, ensemble: &Ensemble, metrics: [Metric; 2]) -> Page {
    let means = metrics.map(|metric| {
        Method::ALL.iter().map(|&method| ensemble.mean(method, metric)).collect::<Vec<Series>>()
    });
    let time_axis = TimeAxis::of(job);
    let plots = [0, 1].map(|i| {
        let traces = means[i]
            .iter()
            .zip(Method::ALL)
            .map(|(series, &method)| Trace::new("", Values::Line(series), PALETTE.look(method)))
            .collect();
        let chart = Chart { traces, is_logarithmic: true, ..Chart::default() };
        let time = TimeView { has_title: i == 1, ..TimeView::whole(&time_axis) };
        (metrics[i].name().to_owned(), chart.plot(time, None, PALETTE))
    });
    let entries = legend::of_methods(Method::ALL, job.system().is_linear(), PALETTE);
    Page::of_plots(title, &entries, &plots, None)
}

fn snapshots(job: &Job) -> Page {
    let mut page = Page::new("The sets of the nonlinear example", [1380.0, 500.0]);
    let projection = Projection::Space([0, 1, 2]);
    for (column, k) in SNAPSHOTS.into_iter().enumerate() {
        let layer = |method: Method| {
            let estimate = job.frames(method, &Default::default()).nth(k)?.outcome.ok()?;
            Some(Layer::new(Role::Estimate(method), method.paper_name(false)?, estimate.set(), &projection))
        };
        let picture = Picture::new(
            job,
            k,
            projection.clone(),
            SNAPSHOT_METHODS.into_iter().filter_map(layer).collect(),
        );
        let ranges: Vec<Interval> =
            (0..3).map(|i| AxisCamera::fitting(picture.subject(i).unwrap_or_default()).range()).collect();
        let cell = page.body.cell([column, 0], [SNAPSHOTS.len(), 1]);
        page.drawing.text(
            [cell.center()[0], cell.bottom - 10.0],
            format!("k = {k}"),
            PALETTE.label_font().bold(),
        );
        space::draw(
            &mut page.drawing,
            cell.inset([0.0, 0.0, 0.0, 20.0]),
            &picture,
            &ranges,
            Orbit::default(),
            PALETTE,
        );
    }
    page
}
