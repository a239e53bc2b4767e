//! The traces of what was measured: the readings against their band, and the residual.

use crate::app::panels::screen::Screen;
use crate::app::state::viewer::Tab;
use crate::app::work::session::Run;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Palette, display_name};
use crate::figure::plots::trace::{Trace, Values};
use crate::figure::views::paving;
use crate::figure::views::residuals::{self, reading_look};
use crate::run::expected::Expected;
use crate::text::count;

/// One output's readings, and what they are compared with.
pub struct Readings<'a> {
    run: &'a Run,
    output: usize,
    palette: &'a Palette,
    against: Option<Against<'a>>,
    pub is_stale: bool,
}

struct Against<'a> {
    expected: &'a Expected,
    band: Entry,
    /// What the point that is followed is called, if there is one.
    fit: Option<&'static str>,
}

/// The findings of Identify, in its own view. Only the residual is drawn from them here.
fn against_search<'a>(
    screen: &Screen<'a>,
    run: &Run,
    output: usize,
    palette: &Palette,
) -> Option<Against<'a>> {
    let snapshot = screen.session.analyses.identification.snapshot();
    let snapshot = snapshot.filter(|_| screen.viewer.tab == Tab::Identify)?;
    let (expected, is_empty) = (snapshot.expected.get(output)?, snapshot.findings.boxes.is_empty());
    let fit = if is_empty { "nearest miss" } else { "best fit" };
    let fit = expected.fit.mean().map(|_| fit);
    Some(Against { expected, band: residuals::band_entry(&run.job, &snapshot.findings, palette), fit })
}

impl<'a> Readings<'a> {
    pub fn gather(screen: &Screen<'a>, run: &'a Run, palette: &'a Palette) -> Self {
        let output = screen.viewer.traced_output.min(run.job.names().outputs.len() - 1);
        let (searched, predicted) =
            (against_search(screen, run, output, palette), screen.session.analyses.expected.last());
        let wanted = (run.id, screen.viewer.predictor());
        let is_stale = searched.is_none() && predicted.is_some_and(|(key, _)| *key != wanted);
        let against = searched.or_else(|| {
            let ((_, method), outputs) = predicted?;
            let label = format!("Predicted by {}", method.description().short_name);
            let band = (label, Look { marker: None, ..palette.look(*method) });
            Some(Against { expected: outputs.get(output)?, band, fit: None })
        });
        Self { run, output, palette, against, is_stale }
    }

    pub fn name(&self) -> String {
        display_name(&self.run.job.names().outputs[self.output])
    }

    pub fn key(&self) -> Vec<Entry> {
        let Some(Against { expected, band, .. }) = &self.against else {
            return vec![("Measured".to_owned(), reading_look(self.palette))];
        };
        if expected.miss_count == 0 {
            return vec![band.clone()];
        }
        // A narrow panel has room for one short entry beside the misses.
        let other = ("Predicted".to_owned(), band.1);
        vec![(count(expected.miss_count, "miss"), paving::miss_look(self.palette)), other]
    }

    /// What the residual is taken from.
    pub fn origin(&self) -> &'static str {
        self.against.as_ref().and_then(|against| against.fit).unwrap_or("band's middle")
    }

    pub fn traces(&self) -> Vec<Trace<'a>> {
        let Some(Against { expected, band, .. }) = &self.against else {
            return vec![Trace::new(
                self.name(),
                Values::Dots(self.run.readings(self.output)),
                reading_look(self.palette),
            )];
        };
        residuals::traces(&expected.readings, band, &self.name(), self.palette)
    }

    pub fn residuals(&self) -> Vec<Trace<'a>> {
        let traces = |against: &Against<'a>| {
            residuals::traces(&against.expected.residuals, &against.band, "Residual", self.palette)
        };
        self.against.as_ref().map(traces).unwrap_or_default()
    }
}
