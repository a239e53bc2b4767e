//! When frames happen, and what equations know about that.

/// How the frames of a system are placed in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    /// They only have numbers.
    Untimed,
    Every(f64),
    /// Each comes with its time.
    Given,
}

/// Where a frame is. Equations know the inputs, then these three.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub k: usize,
    pub time: f64,
    /// The time to the next frame, once that is known.
    pub span: f64,
}

impl Moment {
    /// The names of the three in an expression.
    pub const NAMES: [&str; 3] = ["k", "t", "dt"];

    /// The known values of a frame with these inputs.
    pub fn known(self, inputs: &[f64]) -> Vec<f64> {
        [inputs, &[self.k as f64, self.time, self.span]].concat()
    }

    /// The moment at the end of some known values.
    pub fn of(known: &[f64]) -> Self {
        let [k, time, span] = known.last_chunk().copied().unwrap_or_default();
        Self { k: k as usize, time, span }
    }
}

impl Clock {
    /// The time of the frame after `last`, or of the first, if the clock says.
    pub fn due(self, last: Option<Moment>) -> Option<f64> {
        match (self, last) {
            (Self::Given, _) => None,
            (_, None) => Some(0.0),
            (Self::Untimed, Some(last)) => Some(last.time),
            // A product does not drift, as a running sum would.
            (Self::Every(period), Some(last)) if last.time == last.k as f64 * period => {
                Some((last.k + 1) as f64 * period)
            }
            (Self::Every(period), Some(last)) => Some(last.time + period),
        }
    }

    /// `last`, once the next frame is known to be at `time`.
    pub fn until(self, last: Moment, time: f64) -> Moment {
        let span = match self {
            Self::Every(period) if self.due(Some(last)) == Some(time) => period,
            _ => decimal_difference(time, last.time),
        };
        Moment { span, ..last }
    }
}

/// `later - earlier`, as the decimals that they were written as. Rounding each alone would make the
/// millisecond between two Unix times wrong in its fourth digit.
fn decimal_difference(later: f64, earlier: f64) -> f64 {
    decimal_fraction([later, earlier])
        .map_or(later - earlier, |([later, earlier], power)| (later - earlier) / power)
}

/// Some numbers as whole ones over the least power of ten, if they were written with few decimals.
pub fn decimal_fraction<const N: usize>(numbers: [f64; N]) -> Option<([f64; N], f64)> {
    const MOST_DECIMALS: i32 = 12;
    const LARGEST_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    (0..=MOST_DECIMALS).map(|count| 10_f64.powi(count)).find_map(|power| {
        let mut wholes = numbers;
        for number in &mut wholes {
            let nearest = (*number * power).round();
            let candidates = [nearest, nearest - 1.0, nearest + 1.0];
            *number = candidates
                .into_iter()
                .find(|whole| whole.abs() < LARGEST_WHOLE && whole / power == *number)?;
        }
        Some((wholes, power))
    })
}
