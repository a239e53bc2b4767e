//! The table of a search: each unknown and each derived quantity, with its best fit and its bounds.

use super::wording;
use crate::figure::views::paving::{prior_of, unknowns};
use crate::identify::Findings;
use crate::identify::quantities::Quantities;
use crate::interval::Interval;
use crate::problem::Errors;
use crate::run::Job;
use crate::text::{digits_for, outward, range, significant};

/// One unknown or derived quantity.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub name: String,
    /// Its position in the boxes and its prior, unless it is derived.
    pub unknown: Option<(usize, Interval)>,
    pub bounds: Option<Interval>,
    fits: Option<Interval>,
    best: Option<f64>,
    pub truth: Option<f64>,
    note: String,
}

/// The parameters, the initial states that the prior leaves open, and then the derived quantities.
#[derive(Clone, Debug)]
pub struct Estimates {
    pub rows: Vec<Estimate>,
    pub errors: Errors,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Name,
    Prior,
    Best,
    Bounds,
    Fits,
    Truth,
    Gap,
    EndsAtPrior,
}

impl Field {
    pub const ALL: [Self; 8] = [
        Self::Name,
        Self::Prior,
        Self::Best,
        Self::Bounds,
        Self::Fits,
        Self::Truth,
        Self::Gap,
        Self::EndsAtPrior,
    ];

    /// The heading, and its explanation.
    pub fn heading(self, errors: Errors) -> (String, String) {
        let (heading, hint) = match self {
            Self::Name => (
                "Quantity",
                "The parameters, the initial states that the prior leaves open, and what is derived",
            ),
            Self::Prior => ("Prior", "What was assumed before any data"),
            Self::Best if errors.is_least_squares() => {
                ("Best fit", "The point with the least sum of squares")
            }
            Self::Best => ("Best fit", "The point that needs the least noise"),
            Self::Bounds => return (wording::bounds_title(errors), wording::claim(errors)),
            Self::Fits => {
                ("Range of the fits", "Points that fit reach this far, so no bounds can be narrower")
            }
            Self::Truth => ("Truth", "The value that the data was made with"),
            Self::Gap => ("Gap", "How much wider the bounds are than the range of the fits"),
            Self::EndsAtPrior => (
                "Set by the prior",
                "The data has not moved these bounds, and values beyond them were not tried",
            ),
        };
        (heading.to_owned(), hint.to_owned())
    }
}

impl Estimate {
    pub fn cell(&self, field: Field) -> Option<String> {
        let (prior, bounds) = (self.unknown.map(|(_, prior)| prior), self.bounds);
        let digits = |side: Interval| digits_for(side.magnitude(), side.width());
        // Unlike the bounds, these promise nothing about what is outside them.
        let nearest = |side: Interval, digits: usize| {
            format!("[{}, {}]", significant(side.lower(), digits), significant(side.upper(), digits))
        };
        Some(match field {
            Field::Name => self.name.clone(),
            Field::Prior => nearest(prior?, digits(prior?).max(4)),
            // The best fit comes long before the bounds are narrow, so it has some digits whatever they are.
            Field::Best => significant(self.best?, bounds.map_or(0, digits).max(4)),
            Field::Bounds => range(bounds?.lower(), bounds?.upper()),
            Field::Fits => nearest(self.fits?, digits(bounds?)),
            Field::Truth => significant(self.truth?, digits(bounds.or(prior)?)),
            Field::Gap => wording::gap(prior, bounds?, self.fits),
            Field::EndsAtPrior => wording::ends_at_prior(prior?, bounds?)?.to_owned(),
        })
    }
}

impl Estimates {
    /// Before a search, the rows have only their priors.
    pub fn new(job: &Job, findings: Option<&Findings>) -> Self {
        let findings = findings.filter(|findings| findings.objection().is_none());
        let layout = findings
            .map_or_else(|| Quantities::new(&job.problem, false).into(), |found| found.layout.clone());
        let (record, states) = (job.record(), job.names().state_count);
        let row = |slot: usize| {
            let quantity = findings.map(|findings| &findings.quantities[slot]);
            // Nothing has been fitted to an experiment that is held out.
            let is_fitted = layout.owner(slot).is_none_or(|group| {
                record.experiments()[layout.groups[group].experiments.clone()]
                    .iter()
                    .any(|own| !own.is_held_out)
            });
            Estimate {
                name: layout.names[slot].clone(),
                bounds: quantity.and_then(|quantity| quantity.bounds),
                fits: quantity.and_then(|quantity| quantity.fit_bounds),
                best: quantity.and_then(|quantity| quantity.best).filter(|_| is_fitted),
                note: quantity.map(|quantity| quantity.note.clone()).unwrap_or_default(),
                unknown: None,
                truth: None,
            }
        };
        let variables = unknowns(job);
        let places = layout.groups.iter().flat_map(|group| variables.iter().map(move |&j| (group, j)));
        let mut places: Vec<_> = places.collect();
        places.sort_by_key(|(group, j)| (*j < states, group.slots[*j]));
        places.dedup_by_key(|(group, j)| group.slots[*j]);
        let unknowns = places.into_iter().map(|(group, j)| Estimate {
            unknown: Some((group.slots[j], prior_of(job, j, group.experiments.start))),
            truth: record.truth(group.frames.start, j),
            ..row(group.slots[j])
        });
        Self { rows: unknowns.chain(layout.derived().map(row)).collect(), errors: job.problem.errors }
    }

    /// The fields in which some row has something to say, and those that a search will fill.
    pub fn fields(&self) -> Vec<Field> {
        let is_used = |field: &Field| match field {
            Field::Truth | Field::EndsAtPrior => self.rows.iter().any(|row| row.cell(*field).is_some()),
            _ => true,
        };
        Field::ALL.into_iter().filter(is_used).collect()
    }

    fn has_notes(&self) -> bool {
        self.rows.iter().any(|row| !row.note.is_empty())
    }

    /// The header and the rows of a table for a paper. `text` escapes words, `number` sets one, and `pair`
    /// sets the ends of a range.
    fn lines(
        &self,
        text: fn(&str) -> String,
        number: fn(&str) -> String,
        pair: fn([String; 2]) -> String,
    ) -> Vec<Vec<String>> {
        let has_notes = self.has_notes();
        let headings =
            [Field::Name, Field::Best, Field::Bounds].map(|field| text(&field.heading(self.errors).0));
        let line = |row: &Estimate| {
            let best = row.cell(Field::Best).map(|best| number(&best));
            let bounds = row.bounds.map(|side| pair(outward(side.lower(), side.upper())));
            let cells = [text(&row.name), best.unwrap_or_default(), bounds.unwrap_or_default()];
            cells.into_iter().chain(has_notes.then(|| text(&row.note))).collect()
        };
        let header = headings.into_iter().chain(has_notes.then(|| "Note".to_owned())).collect();
        std::iter::once(header).chain(self.rows.iter().map(line)).collect()
    }

    /// With what the bounds rest on below it.
    pub fn markdown(&self) -> String {
        let mut lines = self.lines(markdown_text, str::to_owned, |ends| format!("[{}]", ends.join(", ")));
        lines.insert(
            1,
            ["---", "---:", "---", "---"][..lines[0].len()].iter().map(|&rule| rule.into()).collect(),
        );
        let rows: String = lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
        format!("{rows}\n{}\n", wording::claim(self.errors))
    }

    /// With what the bounds rest on as its caption. It needs no package.
    pub fn latex(&self) -> String {
        let pair = |ends: [String; 2]| format!("$[{}]$", ends.map(|end| latex_number(&end)).join(",\\ "));
        let lines = self.lines(latex_text, |number| format!("${}$", latex_number(number)), pair);
        let rows: Vec<String> =
            lines.iter().map(|cells| format!("    {} \\\\\n", cells.join(" & "))).collect();
        format!(
            "\\begin{{table}}\n  \\centering\n  \\begin{{tabular}}{{{}}}\n    \\hline\n{}    \\hline\n{}    \\hline\n  \
            \\end{{tabular}}\n  \\caption{{{}}}\n\\end{{table}}\n",
            &"lrll"[..lines[0].len()],
            rows[0],
            rows[1..].concat(),
            latex_text(&wording::claim(self.errors))
        )
    }
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' | '|' | '*' | '_' | '`' | '<' | '>' | '[' | ']' | '&' | '$' | '~' => format!("\\{c}"),
        c if c.is_control() => " ".to_owned(),
        c => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${c}$"),
        c if c.is_control() => " ".to_owned(),
        c => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn latex_number(number: &str) -> String {
    match number.split_once('e') {
        Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
        None => number.replace("inf", "\\infty"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identify::{Budget, Search};

    #[test]
    fn a_study_has_a_row_for_each_own_unknown_and_its_names_stay_text() {
        let fields = r#"parameters: ["own", "in_common"], per_experiment: ["own"], outputs: ["y", "z"],
            model: Equations(output: ["own + v1", "in_common + v2"]), derived: ["tiny = 1e-9*in_common"],
            parameter_set: Bounds(lower: [0, 20], upper: [10, 30]), errors: LeastSquares(),
            measurement_noise: Box(center: [0, 0], radius: [0.1, 0.1]),
            data: Experiments([Simulated(steps: 3, name: "5% & a|b", parameters: [2, 25]),
                Simulated(steps: 3, name: "B", parameters: [8, 25])])"#;
        let job = crate::testing::scenario(fields).load().unwrap().job;
        let mut search = Search::of_job(job.clone());
        search.run(Budget::passes(60), |_| std::ops::ControlFlow::Continue(()));
        let estimates = Estimates::new(&job, Some(&search.findings()));
        let rows: Vec<_> = estimates.rows.iter().map(|row| (&row.name[..], row.truth)).collect();
        assert_eq!(
            rows,
            [("in_common", Some(25.0)), ("own[5% & a|b]", Some(2.0)), ("own[B]", Some(8.0)), ("tiny", None)]
        );
        assert_eq!(Estimates::new(&job, None).rows.len(), rows.len());
        let (markdown, latex) = (estimates.markdown(), estimates.latex());
        assert!(
            markdown.starts_with("| Quantity | Best fit | 95% interval |\n| --- | ---: | --- |\n"),
            "{markdown}"
        );
        assert!(
            markdown.contains(r"| own\[5% \& a\|b\] | ") && !markdown.contains("uaranteed"),
            "{markdown}"
        );
        for part in [r"own[5\% \& a|b]".replace('|', "$|$"), r"in\_common".into(), r"\times 10^{-8}".into()] {
            assert!(latex.contains(&part), "{latex}");
        }
    }
}
