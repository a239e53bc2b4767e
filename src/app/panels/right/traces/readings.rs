//! The traces of what was measured: the readings against their band, and the residual.

use crate::app::panels::screen::Screen;
use crate::app::state::viewer::Tab;
use crate::app::work::session::Run;
use crate::figure::drawing::Pen;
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
    fit: Option<Entry>,
}

/// The findings of Identify, in its own view.
fn against_search<'a>(
    screen: &Screen<'a>,
    run: &Run,
    output: usize,
    palette: &Palette,
) -> Option<Against<'a>> {
    let snapshot = screen.session.analyses.identification.snapshot();
    let snapshot = snapshot.filter(|_| screen.viewer.tab == Tab::Identify)?;
    let (expected, is_empty) = (snapshot.expected.get(output)?, snapshot.findings.boxes.is_empty());
    let fit = if is_empty { "Nearest miss" } else { "Best fit" };
    let line = Look::line(Pen::new(if is_empty { palette.muted } else { paving::best_color(palette) }, 1.4));
    let fit = expected.fit.mean().map(|_| (fit.to_owned(), line));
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
        let Some(Against { expected, band, fit }) = &self.against else {
            return vec![("Measured".to_owned(), reading_look(self.palette))];
        };
        if expected.miss_count == 0 {
            return [band.clone()].into_iter().chain(fit.clone()).collect();
        }
        // A narrow panel has room for one short entry beside the misses.
        let other = fit.clone().unwrap_or_else(|| ("Predicted".to_owned(), band.1));
        vec![(count(expected.miss_count, "miss"), paving::miss_look(self.palette)), other]
    }

    /// What the residual is taken from.
    pub fn origin(&self) -> String {
        let fit = self.against.as_ref().and_then(|against| against.fit.as_ref());
        fit.map_or_else(|| "band's middle".to_owned(), |(name, _)| name.to_lowercase())
    }

    pub fn traces(&self) -> Vec<Trace<'a>> {
        let Some(Against { expected, band, fit }) = &self.against else {
            return vec![Trace::new(
                self.name(),
                Values::Dots(self.run.readings(self.output)),
                reading_look(self.palette),
            )];
        };
        let mut traces = residuals::traces(&expected.readings, band, &self.name(), self.palette);
        if let Some((label, look)) = fit {
            traces.insert(1, Trace::new(label, Values::Line(&expected.fit), *look));
        }
        traces
    }

    pub fn residuals(&self) -> Vec<Trace<'a>> {
        let traces = |against: &Against<'a>| {
            residuals::traces(&against.expected.residuals, &against.band, "Residual", self.palette)
        };
        self.against.as_ref().map(traces).unwrap_or_default()
    }
}
