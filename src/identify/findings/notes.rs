//! What a reader of the bounds should know, in sentences.

use super::coverage::{regions, union};
use super::wording::some_of;
use super::{Findings, SearchStatus, ends_at_prior, is_unlearnt};
use crate::identify::fits::Fits;
use crate::identify::paving::{Cell, Selection, Standing};
use crate::identify::tuning::TUNING;
use crate::identify::{Remedies, Search};
use crate::problem::Errors;
use crate::text::{count, listed, percent, range, significant};

impl Search {
    pub(super) fn notes(&self, findings: &Findings) -> Vec<String> {
        if let Some(objection) = self.objection() {
            return vec![format!("There was no search: {objection}.")];
        }
        if let Some(fit) = &self.fits.contradiction {
            return vec![format!(
                "The search contradicted itself: it ruled out the point {fit:?}, which fits. This is a fault \
                in Zonoscope, so its bounds were withdrawn, and only the prior is given. Please report it."
            )];
        }
        if self.paving.cells.is_empty() {
            return self.remedy_notes(&self.remedies.clone().unwrap_or_default());
        }
        let (is_wide, kept) =
            (findings.status != SearchStatus::Converged && self.passes() > 0, findings.states.len());
        let notes = [
            self.fits.found.is_empty().then(|| self.why_no_fit()),
            self.set_aside(),
            is_wide.then(|| self.what_held_it_back()).flatten(),
            (!self.paving.has_room())
                .then(|| "The search ended because the boxes have filled their memory.".to_owned()),
            self.undefined(),
            self.unlearnt(),
            self.cut_by_prior(),
            self.too_little_room(),
            self.correlated(findings),
            (!findings.outliers.is_empty()).then(|| {
                format!(
                    "Proved wrong, as nothing that fits can give them: {}.",
                    self.setup.places(&findings.outliers)
                )
            }),
            (kept < self.setup.record().frames()).then(|| {
                format!("The record is so long that only its first {kept} frames get bounds on their states.")
            }),
        ];
        let validations = findings.validations.iter().filter(|validation| validation.readings > 0).map(|validation| {
            let (name, readings) = (&self.setup.record().experiments()[validation.experiment].name, count(validation.readings, "reading"));
            format!("Held out, {name} has {} of its {readings} outside the band that the other experiments predict.", validation.outside)
        });
        notes.into_iter().flatten().chain(validations).collect()
    }

    /// A few words on one quantity.
    pub(super) fn note_on(&self, j: usize) -> String {
        if self.paving.cells.is_empty() {
            return String::new();
        }
        let by_prior = match self.ends_at_prior(j) {
            _ if self.fits.is_undefined[j] => Some("undefined on part of the bounds"),
            _ if self.is_unlearnt(j) => Some("not narrowed by the data"),
            [true, true] => Some("both bounds set by the prior"),
            [true, false] => Some("lower bound set by the prior"),
            [false, true] => Some("upper bound set by the prior"),
            [false, false] => None,
        };
        let stretches = union(self.paving.cells.iter().map(|cell| cell.hull[j]));
        let regions =
            regions(&stretches, &self.fits.found.iter().map(|fit| fit.values[j]).collect::<Vec<_>>()).len();
        let words = by_prior
            .map(str::to_owned)
            .into_iter()
            .chain((regions > 1).then(|| format!("{regions} separate regions")));
        words.collect::<Vec<_>>().join("; ")
    }

    fn remedy_notes(&self, remedies: &Remedies) -> Vec<String> {
        let first = match remedies.noise_factor {
            Some(factor) => format!(
                "Nothing fits the data within these bounds. With {factor} times the noise, something does: that is a bound of {}.",
                self.setup.noise_at(factor)
            ),
            None if self.setup.errors().is_least_squares() => "No point of the prior keeps to the facts and has a defined model. Check those and the priors.".to_owned(),
            None => "Nothing fits the data within these bounds, and no factor on the noise was found at which \
                something does. Check the model, the priors, the facts, and any noise bound that is zero."
                .to_owned(),
        };
        let outliers = remedies.outliers.as_ref().map(|readings| {
            let (number, places) = (readings.len(), self.setup.places(readings));
            format!("Or allow {}, the fewest that were found to do: something fits without {places}. Use `--outliers {number}`.", count(number, "outlier"))
        });
        let squares = remedies.deviation.map(|deviation| {
            format!(
                "Or assume no bound: least squares gives a standard deviation of {}. Use `--least-squares`.",
                self.setup.noise_at(deviation)
            )
        });
        [Some(first), outliers, squares].into_iter().flatten().collect()
    }

    fn why_no_fit(&self) -> String {
        if self.setup.system.is_step_relaxed() {
            return "No fit is claimed, because a static row shares a noise with another row, and the search takes it \
                afresh for each. The bounds hold all the same."
                .to_owned();
        }
        let detail = match &self.fits.best {
            _ if !Fits::can_search(&self.setup) => " The record is too long to search for one.".to_owned(),
            _ if self.setup.errors().is_least_squares() => {
                return "No fit was confirmed, so the sum of squares has no limit yet.".to_owned();
            }
            Some(best) if best.factor() >= 1.0 => {
                format!(" The nearest point so far needs {} times the noise.", significant(best.factor(), 3))
            }
            _ => String::new(),
        };
        format!(
            "No fit was found, so the bounds hold, but they may be wide, and it may be that nothing fits.{detail}"
        )
    }

    fn name_of(&self, side: usize) -> &str {
        &self.setup.system.names.variables[side]
    }

    /// Says what is undefined on the slivers, how to be rid of them, and what the rest comes to.
    fn set_aside(&self) -> Option<String> {
        let (paving, layout) = (&self.paving, &self.setup.quantities);
        let mut slivers = paving
            .cells
            .iter()
            .filter(|cell| cell.standing == Standing::SetAside && paving.rest != paving.hull)
            .flat_map(Cell::pieces);
        let (piece, loss) =
            slivers.find_map(|piece| Some((piece, piece.loss.as_ref().filter(|loss| loss.is_singular)?)))?;
        let culprits: Vec<usize> = (0..loss.shares.len()).filter(|&j| loss.shares[j] > 0.0).collect();
        let remedy = match culprits[..] {
            [only] => format!(
                "Keep the prior of {} away from {}",
                self.name_of(only),
                significant(piece.sides[only].clamp(0.0), 3)
            ),
            [a, b] => format!(
                "A fact that keeps {0} and {1} apart, such as `{0} > 1.01*{1}`, or priors that do not overlap, would be rid of it",
                self.name_of(a),
                self.name_of(b)
            ),
            _ => format!(
                "Add a fact, or narrow the priors of {}, so that this cannot be",
                listed(culprits.iter().map(|&j| self.name_of(j)))
            ),
        };
        let ranges = layout.sought().filter_map(|j| {
            Some(format!(
                "{} in {}",
                layout.names[j],
                range(paving.rest.get(j)?.lower(), paving.rest[j].upper())
            ))
        });
        let rest = Some(some_of(ranges.collect()))
            .filter(|rest| !rest.is_empty())
            .map_or(String::new(), |rest| format!(" All the rest has {rest}."));
        Some(format!(
            "A thin sliver of the prior is undecided, and stays in the bounds: there {}.{rest} {remedy}.",
            loss.cause
        ))
    }

    /// Looks at the boxes that reach furthest towards the open ends.
    fn what_held_it_back(&self) -> Option<String> {
        let (setup, aims) = (&self.setup, self.aims());
        let selections = aims
            .ends
            .iter()
            .take(TUNING.most_ends)
            .map(|end| Selection::Furthest(*end))
            .chain(aims.cost.map(Selection::Cheapest));
        let leaders: Vec<usize> =
            selections.flat_map(|selection| self.paving.ranked(setup, selection, TUNING.leaders)).collect();
        let pieces = || leaders.iter().flat_map(|&i| self.paving.cells[i].pieces());
        let share = |j: usize| {
            pieces()
                .filter_map(|piece| {
                    Some(piece.blame.get(j)? / piece.blame.iter().sum::<f32>().max(f32::MIN_POSITIVE))
                })
                .sum::<f32>()
        };
        let worst =
            (0..setup.dimension()).filter(|&j| share(j) > 0.0).max_by(|&a, &b| share(a).total_cmp(&share(b)));
        let advice = worst.map_or(String::new(), |side| {
            format!(" A narrower prior for {} would help most.", self.name_of(side))
        });
        let losses: Vec<_> = pieces().filter_map(|piece| piece.loss.as_ref()).collect();
        let is_probe = |quantity: usize| {
            let mut instances = setup
                .quantities
                .groups
                .iter()
                .flat_map(|group| group.slots[setup.dimension()..].iter().zip(&group.derived));
            instances.any(|(&slot, &(formula, _))| {
                slot == quantity
                    && setup.system.derived.probes_of(formula, setup.dimension()).next().is_some()
            })
        };
        Some(if leaders.is_empty() {
            return None;
        } else if 3 * losses.len() > leaders.len() {
            format!(
                "The bounds are still wide because, on the boxes that reach furthest, {}.{advice} So may a fact that bounds the states.",
                losses[0].cause
            )
        } else if setup.open_count() > TUNING.most_unknowns {
            format!(
                "There are {} unknown parameters and initial states. Splitting serves about {}, as its work grows \
                exponentially with them, so the bounds may stay wide. Fix some, or narrow their priors.",
                setup.open_count(),
                TUNING.most_unknowns
            )
        } else if setup.direct.is_none() && setup.errors().spare_readings() > self.outliers().len() {
            "With process noise, each outlier that is allowed but not yet found thins out the readings that a pass can use. \
            Allowing fewer would narrow the bounds."
                .to_owned()
        } else if setup.direct.is_none() && aims.ends.iter().all(|end| is_probe(end.quantity)) {
            "With process noise, `at` is bounded from the readings up to its time alone, so its gap may stay open.".to_owned()
        } else if aims.ends.is_empty() {
            format!(
                "The intervals have converged, but the best fit is not yet proved to be the best of all. More time would do that.{advice}"
            )
        } else {
            format!("The search stopped with work left, and more time would narrow the bounds.{advice}")
        })
    }

    fn undefined(&self) -> Option<String> {
        let names: Vec<String> = self
            .setup
            .quantities
            .derived()
            .filter(|&j| self.fits.is_undefined[j])
            .map(|j| self.setup.quantities.names[j].clone())
            .collect();
        (!names.is_empty()).then(|| {
            format!(
                "derived: {} is undefined or infinite at some points that fit, so it has no finite bounds. \
                Narrow the priors, or add a fact, to keep its divisors and roots away from zero.",
                some_of(names)
            )
        })
    }

    fn is_unlearnt(&self, j: usize) -> bool {
        self.fits.hull[j].is_some_and(|fits| is_unlearnt(self.setup.quantities.priors[j], fits))
    }

    fn ends_at_prior(&self, j: usize) -> [bool; 2] {
        let prior = self.setup.quantities.priors[j];
        if prior.is_finite() {
            ends_at_prior(prior, *self.paving.rest.get(j).unwrap_or(&self.paving.hull[j]))
        } else {
            [false; 2]
        }
    }

    /// Names the bounds that come from the prior, and not from the data.
    fn cut_by_prior(&self) -> Option<String> {
        let ends = |j: usize| {
            let name = &self.setup.quantities.names[j];
            match self.ends_at_prior(j) {
                [true, true] => Some(format!("both bounds of {name}")),
                [true, false] => Some(format!("the lower bound of {name}")),
                [false, true] => Some(format!("the upper bound of {name}")),
                [false, false] => None,
            }
        };
        let ends: Vec<String> =
            self.setup.quantities.sought().filter(|&j| !self.is_unlearnt(j)).filter_map(ends).collect();
        let opening = if self.status() == SearchStatus::Converged { "The" } else { "So far the" };
        (!ends.is_empty()).then(|| {
            format!(
                "{opening} prior, and not the data, sets {}. Values beyond it were not tried.",
                some_of(ends)
            )
        })
    }

    /// Names the parameters that fit over nearly all of their priors.
    fn unlearnt(&self) -> Option<String> {
        let names: Vec<String> = self
            .setup
            .quantities
            .sought()
            .filter(|&j| self.is_unlearnt(j))
            .map(|j| self.setup.quantities.names[j].clone())
            .collect();
        (!names.is_empty()).then(|| {
            format!("The data does not narrow {}: there are fits at both ends of the prior.", some_of(names))
        })
    }

    /// A simulation keeps to its noise bounds, so it needs no such warning.
    fn too_little_room(&self) -> Option<String> {
        const LEAST_ROOM: f64 = 1.1;
        let factor = self
            .fits
            .best_fit()
            .filter(|_| !self.setup.errors().is_least_squares() && !self.setup.record().is_simulated())?
            .factor();
        (factor * LEAST_ROOM > 1.0).then(|| {
            format!(
                "The best fit needs {} of the noise bound. With so little room the set is tiny, and it easily misses \
                the truth unless that bound is really known. If it was taken from the residuals, use least squares.",
                percent(factor)
            )
        })
    }

    fn correlated(&self, findings: &Findings) -> Option<String> {
        let best = findings.best.as_ref().filter(|_| {
            matches!(self.setup.errors(), Errors::LeastSquares { .. }) && !findings.fits.is_empty()
        })?;
        let outputs = self.setup.system.names.outputs.iter().enumerate();
        let correlated = |(output, name): (usize, &String)| {
            Some(format!("{name} ({})", significant(best.correlation(&self.setup, output)?, 2)))
        };
        let names: Vec<String> = outputs.filter_map(correlated).collect();
        (!names.is_empty()).then(|| {
            format!(
                "The residuals of {} are correlated from one reading to the next, so the intervals are too narrow. \
                The model misses something, or the errors are not independent.",
                some_of(names)
            )
        })
    }
}
