//! A second way to write the residual of a rational model.
//!
//! With `r = N/D`, every point of a box has `|r| ≥ |N|/max |D|`. That loses a share of the residual where a
//! Taylor model of the quotient loses a share of the whole signal, and it holds even where `D` passes zero.

use std::ops::Range;

use crate::identify::setup::Direct;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::model::{Basis, Function, TaylorEvaluator, TaylorModels};

pub struct Fractions<'a> {
    evaluator: TaylorEvaluator<'a>,
    /// The frame that was last evaluated.
    frame: Option<usize>,
    scaled: TaylorModels,
}

/// `N/max |D|`, as row 0 of its models.
pub struct Cleared<'a> {
    pub models: &'a TaylorModels,
    /// About how much of a typical residual it loses.
    pub error: f64,
}

impl<'a> Fractions<'a> {
    pub fn new(function: &'a Function, basis: Basis, parameters: Range<usize>) -> Self {
        Self {
            evaluator: TaylorEvaluator::new(function, basis, parameters),
            frame: None,
            scaled: TaylorModels::new(basis, 1),
        }
    }

    pub fn evaluate(&mut self, unknowns: &TaylorModels, direct: &Direct, frame: usize) {
        if self.frame.replace(frame) != Some(frame) {
            self.evaluator.evaluate(unknowns, direct.known_with_readings(frame));
        }
    }

    /// That of one output, whose residuals are about `deviation`.
    pub fn cleared(&mut self, output: usize, deviation: f64) -> Option<Cleared<'_>> {
        let (models, numerator, denominator) = (
            &self.evaluator.models,
            self.evaluator.result(2 * output)?,
            self.evaluator.result(2 * output + 1)?,
        );
        let size = models.range(denominator).abs();
        let factor = Some(size.upper().recip().next_down())
            .filter(|factor| factor.is_normal() && size.upper().is_normal())?;
        self.scaled.copy_from(0, models, numerator);
        self.scaled.scale(0, 0, Interval::point(factor));
        let (lost, spread) =
            (TUNING.clearing_loss * deviation * size.width() * factor, models.head(denominator).spread());
        let parts = models.slopes(denominator).iter().zip(models.attribution(denominator));
        for (blame, (slope, error)) in
            self.scaled.attribution_mut(0).iter_mut().zip(parts).filter(|_| spread > 0.0)
        {
            *blame += lost * (slope.abs() + error) / spread;
        }
        Some(Cleared { models: &self.scaled, error: super::rows::bend(&self.scaled, 0) + lost })
    }
}
