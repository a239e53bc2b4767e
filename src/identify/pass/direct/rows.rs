//! The readings and the facts of a sweep, as rows over the coordinates and the monomials of its box.

use super::fractions::Cleared;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::bands::{Program, RowKind};
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::model::{Basis, TaylorModels};

/// `center + coefficients·(ξ, m) ± slack`.
#[derive(Clone)]
pub struct Polynomial {
    pub center: f64,
    pub coefficients: Vec<f64>,
    pub slack: f64,
    /// The part of the slack and of the monomials that is due to each coordinate.
    pub blame: Vec<f64>,
}

impl Polynomial {
    pub fn of(models: &TaylorModels, row: usize) -> Self {
        let mut blame = vec![0.0; models.basis().coordinates];
        add_blame(&mut blame, models, row, 1.0, models.slack(row));
        let coefficients = [models.slopes(row), models.curvatures(row)].concat();
        Self { center: models.head(row).center, coefficients, slack: models.slack(row), blame }
    }
}

/// How far a model can be from a plane, as far as a program feels that.
pub fn bend(models: &TaylorModels, row: usize) -> f64 {
    models.slack(row) + TUNING.monomial_blame * norms(models.curvatures(row)).sum
}

/// An attribution can outgrow the `error` that it explains, as ranges narrow only the latter.
fn add_blame(blame: &mut [f64], models: &TaylorModels, row: usize, weight: f64, error: f64) {
    add_scaled(
        blame,
        weight * (error / norms(models.attribution(row)).sum).min(1.0),
        models.attribution(row),
    );
    let mut curvatures =
        models.curvatures(row).iter().map(|q| TUNING.monomial_blame * weight * q.abs() / 2.0);
    for i in 0..blame.len() {
        for (j, part) in (0..=i).zip(&mut curvatures) {
            blame[i] += part;
            blame[j] += part;
        }
    }
}

/// What a row asks of its polynomial.
#[derive(Clone, Copy)]
struct Demand {
    band: Interval,
    slack: f64,
    /// The size against which its errors are small.
    unit: f64,
    kind: RowKind,
}

/// A row whose cost is at least the square of `center + coefficients·(ξ, m) ± slack`.
pub struct Residual<'a> {
    pub center: f64,
    pub coefficients: &'a [f64],
    pub slack: f64,
}

pub struct Rows {
    pub basis: Basis,
    coefficients: Matrix,
    demands: Vec<Demand>,
    /// The share of the rows' errors that is due to each coordinate.
    pub blame: Vec<f64>,
    scratch: Vec<f64>,
}

impl Rows {
    pub fn new(basis: Basis, room: usize) -> Self {
        let (coefficients, demands) =
            (Matrix::with_room(room, basis.coordinates + basis.monomials), Vec::with_capacity(room));
        Self { basis, coefficients, demands, blame: vec![0.0; basis.coordinates], scratch: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.demands.len()
    }

    /// Asks that a model lie in a band. Returns how far the model can be from a plane, in units.
    pub fn push(
        &mut self,
        models: &TaylorModels,
        row: usize,
        band: Interval,
        unit: f64,
        kind: RowKind,
    ) -> f64 {
        let error = bend(models, row);
        self.push_demand(models, row, Demand { band, slack: models.slack(row), unit, kind }, error);
        error / unit
    }

    /// Lets the square of a cleared residual count.
    pub fn push_cleared(&mut self, Cleared { models, error }: &Cleared, unit: f64) {
        let demand = Demand { band: Interval::ZERO, slack: models.slack(0), unit, kind: RowKind::Soft };
        self.push_demand(models, 0, demand, *error);
    }

    fn push_demand(&mut self, models: &TaylorModels, row: usize, demand: Demand, error: f64) {
        self.scratch.clear();
        self.scratch.extend(models.slopes(row).iter().chain(models.curvatures(row)));
        self.coefficients.push_row(&self.scratch);
        self.demands.push(Demand { band: demand.band - Interval::point(models.head(row).center), ..demand });
        if (demand.unit + error).is_normal() {
            add_blame(&mut self.blame, models, row, 1.0 / (demand.unit + error), error);
        }
    }

    /// The rows' slacks over what the box itself spans, unless they are negligible or dwarf the noise. A high
    /// ratio comes from the length of the steps, which no splitting shortens.
    pub fn slack_over_span(&self) -> Option<f64> {
        let (mut slack, mut span, mut count) = (0.0, 0.0, 0.0);
        for (row, demand) in
            self.coefficients.rows().zip(&self.demands).filter(|(_, demand)| demand.unit.is_normal())
        {
            (slack, span) = (slack + demand.slack / demand.unit, span + norms(row).sum / demand.unit);
            count += 1.0;
        }
        (TUNING.least_step_error..1.0).contains(&(slack / count)).then_some(slack / span)
    }

    /// A sum of squares that is small beside the slack of a typical soft row, and far above its rounding.
    pub fn least_room(&self) -> f64 {
        let soft =
            self.coefficients.rows().zip(&self.demands).filter(|(_, demand)| demand.kind == RowKind::Soft);
        let logarithms: Vec<f64> = soft
            .map(|(row, demand)| libm::log(1e-2 * demand.slack + 1e-7 * norms(row).sum))
            .filter(|x| x.is_finite())
            .collect();
        if logarithms.is_empty() {
            0.0
        } else {
            libm::exp(2.0 * logarithms.iter().sum::<f64>() / logarithms.len() as f64)
        }
    }

    /// Asks that `slopes·ξ` lie in a band.
    pub fn push_plane(&mut self, slopes: &[f64], band: Interval) {
        let size = norms(slopes).sum;
        self.coefficients.push_row(slopes);
        self.demands.push(Demand { band, slack: f64::EPSILON * size, unit: size, kind: RowKind::Hard });
    }

    /// Adds the square of `slopes·ξ` to those of the readings.
    pub fn push_square(&mut self, slopes: &[f64]) {
        self.coefficients.push_row(slopes);
        self.demands.push(Demand { band: Interval::ZERO, slack: 0.0, unit: 0.0, kind: RowKind::Soft });
    }

    /// The rows whose squares count. A reading beyond a limit is left out where the box may be on either side.
    pub fn residuals(&self) -> impl Iterator<Item = Residual<'_>> {
        let rows = self.coefficients.rows().zip(&self.demands);
        rows.filter(|(_, demand)| demand.kind == RowKind::Soft).filter_map(|(coefficients, demand)| {
            let (band, slack) = (demand.band, demand.slack);
            if band.is_finite() {
                return Some(Residual {
                    coefficients,
                    center: -band.midpoint(),
                    slack: slack + band.radius(),
                });
            }
            let reach =
                (norms(coefficients).sum + slack) * (1.0 + (coefficients.len() + 2) as f64 * f64::EPSILON);
            let nearest = band.clamp(0.0);
            (nearest.abs() > reach).then_some(Residual { coefficients, center: -nearest, slack })
        })
    }

    /// The entries of one coordinate, each in the units of its row.
    pub fn relative_column(&self, j: usize) -> impl Iterator<Item = f64> {
        self.coefficients
            .column(j)
            .zip(&self.demands)
            .map(|(entry, demand)| entry / (demand.unit + demand.slack))
    }

    pub fn column(&self, j: usize) -> impl Iterator<Item = f64> {
        self.coefficients.column(j)
    }

    /// The coordinates, and the monomials that matter to some row or to one of `objectives`.
    pub fn useful_columns(&self, objectives: &[&Polynomial]) -> Vec<usize> {
        /// A monomial matters from this share of a row's unit on, even where there is no slack.
        const FLOOR: f64 = 1e-3;
        let matters = |entry: f64, slack: f64, unit: f64| {
            entry.abs() > TUNING.negligible_monomial * (slack + FLOOR * unit)
        };
        let is_useful = |&j: &usize| {
            j < self.basis.coordinates
                || self
                    .column(j)
                    .zip(&self.demands)
                    .any(|(entry, demand)| matters(entry, demand.slack, demand.unit))
                || objectives
                    .iter()
                    .any(|of| matters(of.coefficients[j], of.slack, norms(&of.coefficients).sum))
        };
        (0..self.coefficients.width()).filter(is_useful).collect()
    }

    /// The program over some columns, which are in their order. The others widen the bands, unless they are
    /// `held` at zero.
    pub fn program(&self, columns: &[usize], held: bool) -> Program {
        let left_out: Vec<usize> =
            (0..self.coefficients.width()).filter(|j| !held && columns.binary_search(j).is_err()).collect();
        let inflation = 1.0 + (left_out.len() + 1) as f64 * f64::EPSILON;
        let mut program = Program::new(self.coefficients.rows().zip(&self.demands).map(|(row, demand)| {
            let slack = left_out.iter().map(|&j| row[j].abs()).sum::<f64>() + demand.slack;
            (demand.band.widened(slack * inflation), demand.kind)
        }));
        columns.iter().for_each(|&j| program.push_column(0, self.column(j), j < self.basis.coordinates));
        program
    }
}
