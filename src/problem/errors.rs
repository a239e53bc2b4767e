//! What is assumed about the errors of the readings.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// What a [`Search`](crate::Search) assumes about the errors of the readings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Errors {
    /// Every reading is within its noise bound.
    #[default]
    Bounded,
    /// All but at most this many readings are. The others may be anything.
    Outliers(usize),
    /// The errors are independent and normal. The bounds are then profile-likelihood intervals.
    LeastSquares {
        /// Between 0 and 1.
        #[serde(default = "Errors::usual_confidence")]
        confidence: f64,
        /// Where the size of the errors comes from.
        #[serde(default)]
        scale: Scale,
    },
}

/// The size of normal errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scale {
    /// It is fitted. The noise's radii only weigh the outputs against each other.
    #[default]
    Fitted,
    /// The noise's radii are the standard deviations.
    Known,
}

impl Errors {
    /// Least squares with 95% intervals and a fitted scale.
    pub const LEAST_SQUARES: Self =
        Self::LeastSquares { confidence: Self::usual_confidence(), scale: Scale::Fitted };

    pub(crate) const fn usual_confidence() -> f64 {
        0.95
    }

    pub(crate) fn check_confidence(confidence: f64) -> Result<(), &'static str> {
        if 0.0 < confidence && confidence < 1.0 {
            Ok(())
        } else {
            Err("the confidence must lie between 0 and 1, as 0.95 does for 95%")
        }
    }

    /// The number of readings that may be anything.
    pub(crate) fn spare_readings(self) -> usize {
        if let Self::Outliers(count) = self { count } else { 0 }
    }

    pub(crate) fn is_least_squares(self) -> bool {
        matches!(self, Self::LeastSquares { .. })
    }
}

/// The largest sum of squares within the intervals, as `factor·S* + offset` of the least one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SquaresLimit {
    factor: f64,
    offset: f64,
}

impl SquaresLimit {
    /// With `ν = n − d` degrees of freedom, the limit is `S*·(1 + F(1, ν)/ν)` for a fitted scale, and
    /// `S* + χ²(1)` for a known one. These quantiles are the squares of Student's and of the normal one.
    pub fn new(confidence: f64, scale: Scale, freedom: usize) -> Self {
        let (tail, freedom) = (confidence.midpoint(1.0), freedom.max(1) as f64);
        // The last digits of a quantile differ between systems.
        let squared = |quantile: f64| format!("{:.9e}", quantile * quantile).parse().unwrap_or(f64::INFINITY);
        match (scale, StudentsT::new(0.0, 1.0, freedom)) {
            (Scale::Fitted, Ok(student)) => {
                Self { factor: 1.0 + squared(student.inverse_cdf(tail)) / freedom, offset: 0.0 }
            }
            _ => Self { factor: 1.0, offset: squared(Normal::standard().inverse_cdf(tail)) },
        }
    }

    /// How far one reading may be off at this confidence, in the noise's radii.
    pub fn reach(self, least: f64) -> f64 {
        (self.at(least) - least).sqrt()
    }

    pub fn at(self, least: f64) -> f64 {
        (self.factor * least + self.offset).next_up()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_have_the_quantiles_of_the_tables() {
        for (freedom, quantile) in [(1, 161.447_638_8), (10, 4.964_602_744), (1000, 3.850_774_670)] {
            let limit = SquaresLimit::new(0.95, Scale::Fitted, freedom).at(1.0);
            assert!(((limit - 1.0) * freedom as f64 / quantile - 1.0).abs() < 1e-7, "{freedom}: {limit}");
        }
        assert!((SquaresLimit::new(0.99, Scale::Known, 5).at(2.0) - 8.634_896_601).abs() < 1e-7);
    }
}
