//! The numbers that trade time for tightness. None of them affects the guarantee.

/// The degree of the series of a relaxed step. Its error falls with this power of the length.
pub const SERIES_DEGREE: usize = 4;

/// What a caller asks of one frame.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// The share of a set's radius that the series' remainders may add in a frame.
    pub series_error: f64,
    /// From a single point, the errors of Taylor models over a frame may sum to this share of a state's size.
    pub precision: f64,
    /// The same as `series_error` for the linear system, whose accuracy costs more.
    pub linear_error: f64,
    /// Accuracy asks for no more steps through the linear system than about this.
    pub linear_steps: f64,
    /// The share of a frame that Taylor models leave to the relaxed flow, if their series cannot start because a
    /// state is at zero. Less is tighter, and takes more steps by the series.
    pub start_from_zero: f64,
    /// The errors keep this many generators for each state, and a box.
    pub directions: usize,
    /// The same at the end of the frame.
    pub final_directions: usize,
    /// The steps after which the frame is given up.
    pub most_steps: usize,
    /// Whether to trace the errors back to the sides of the first box.
    pub attributes_errors: bool,
}

impl Tolerances {
    pub const THOROUGH: Self = Self {
        series_error: 1e-4,
        precision: 1e-10,
        linear_error: 5e-3,
        linear_steps: 400.0,
        start_from_zero: 1e-4,
        directions: 12,
        final_directions: 12,
        most_steps: 200_000,
        attributes_errors: false,
    };
}

/// What is the same for every frame.
pub struct Tuning {
    // The length of a step.
    /// The next step is this share of the longest that the last one's error suggests. Less wastes steps,
    /// and more has them rejected.
    pub safety_factor: f64,
    /// A step is at most this many times the last. More recovers sooner after a kink, and overshoots more
    /// often.
    pub largest_growth: f64,
    /// A step that was too inaccurate is cut to no less than this share, since one error estimate can be
    /// far off.
    pub smallest_shrinkage: f64,
    /// A step that found no a priori enclosure is cut to this share.
    pub shrinkage_without_enclosure: f64,
    /// Later steps by the series stay under this share of such a length, which saves failing there again.
    pub ceiling_share: f64,
    /// Each accepted step lifts that ceiling by this factor.
    pub ceiling_rise: f64,
    /// No step is shorter than this share of its frame. Less gets nearer to a singularity before giving up.
    pub shortest_step: f64,
    /// An observer can have a step halved down to this share of its frame.
    pub shortest_halved_step: f64,

    // The choice between the series and the linear system.
    /// A step through the linear system costs about as much as this many by the series.
    pub linear_step_cost: f64,
    /// The series takes this many steps before the linear system is tried on a stiff part. Fewer waste
    /// trials on frames that are merely long.
    pub steps_before_stiffness_test: usize,
    /// The linear system is also tried once the series' steps are this many times shorter than they have
    /// been.
    pub step_collapse: f64,
    /// A state counts as stiff if it forgets this share of its start in one step,
    pub stiff_decay: f64,
    /// or if it forgets this many times faster than it moves.
    pub stiff_ratio: f64,
    /// Short steps are also given up if the relaxation's error is this share of a state's motion.
    pub loose_relaxation: f64,
    /// The first linear step across a jump is accepted at this share of the frame, whatever its error.
    /// Later ones may be longer, so that sliding along the jump ends.
    pub first_forced_step: f64,
    /// Smooth rates may take this many times `Tolerances::linear_steps`, since more steps do help them.
    pub smooth_step_allowance: f64,

    // The a priori enclosure of a step.
    /// A guess at the motion is widened by this share. More succeeds in fewer tries, and gives a looser
    /// remainder.
    pub inflation: f64,
    /// The room for a state that rests at zero. Any less would make a square root too steep.
    pub least_inflation: f64,
    /// The guesses before a step by the series is shortened.
    pub series_tries: usize,
    /// The same for the linear system, where each costs a matrix exponential.
    pub linear_tries: usize,
    /// So many of those do without bounds on the faces, which cost more and help only where a fast rate is
    /// very uncertain.
    pub tries_without_faces: usize,
    /// Each bisection for a level at which all solutions turn back costs one evaluation of the rates.
    /// At a switch, which is often the bound of a fact, it takes the second number.
    pub barrier_bisections: [usize; 2],
    /// Beyond a switch, a state counts as resting at this share of its rate before it.
    pub resting_rate: f64,
    /// After a step, a state's faces are bounded only if its error is over this share of its radius.
    pub error_worth_faces: f64,

    // The error of a step.
    /// The series' remainder may be this share of the error that the relaxation makes anyway.
    pub series_beside_relaxation: f64,
    /// From a single point, the remainders of a frame may sum to this share of a state's size.
    pub series_precision: f64,
    /// A step by the series that is under this share of its frame passes, whatever its error.
    pub accurate_step: f64,
    /// So many nonlinear nodes of the series get atoms. The higher terms are small, and theirs would only
    /// cost time.
    pub series_atoms: usize,
    /// The motion within a linear step may add this share to the error that the set's own width causes,
    pub linear_beside_relaxation: f64,
    /// and this share to what the noise does.
    pub linear_beside_noise: f64,
    /// From a single point, the errors of a frame's linear steps may sum to this share of a state's size.
    pub linear_precision: f64,
    /// No step may add more than this share to a state's radius, for a set that only brushes a jump would
    /// pay for it long after.
    pub largest_linear_error: f64,
    /// Any step may use this share of its frame's allowance. Otherwise a jump, whose error is proportional
    /// to the step, could never be crossed.
    pub least_allowance: f64,
    /// A state counts as at least this share of the largest, or no step would be short enough for one that
    /// starts from nothing.
    pub size_from_largest: f64,
    /// The size of a system that rests at zero. It is far above `least_inflation`.
    pub size_at_rest: f64,
    /// A rough enclosure of a varying input's effect divides the step into this many stretches, beside two
    /// for each doubling.
    pub rough_pieces: usize,
    /// It counts as rough from this tolerance on.
    pub rough_tolerance: f64,
    /// A stretch that adds less than this share of the tolerance is not divided further.
    pub negligible_stretch: f64,
    /// A first set whose zonotope is wider than its box by this factor is replaced by the box.
    pub loose_shape: f64,

    // Giving up a frame.
    /// After this many steps, the pace so far predicts whether the frame will finish.
    pub steps_before_forecast: usize,
    /// A frame is given up if that forecast is this many times `Tolerances::most_steps`.
    pub forecast_overrun: f64,
    /// After each count of steps, a set has blown up if it is so many times its first size, and about as
    /// wide as it is large.
    pub blow_ups: [(usize, f64); 2],

    // Taylor models.
    /// The degree of the series that Taylor models take. A higher one allows longer steps, each of which
    /// costs its square.
    pub parametric_degree: usize,
    /// Its remainder may be this share of the error that the models make anyway.
    pub series_beside_models: f64,
    /// A state is also bounded by comparison once this share of its width is not linear. That costs a Jacobian.
    pub curved_model: f64,
    /// A range replaces a state's model once it is narrower than this share of the radius of the model's errors.
    pub flattening: f64,
    /// How often the corridor to a frame's target is narrowed by the rates within it.
    pub corridor_rounds: usize,
    /// That is done before each step once a state is this share as wide as its target.
    pub worth_aiming: f64,
    /// A step by that series is at most this many times the last, since a rejected one costs an a priori enclosure.
    pub parametric_growth: f64,
    /// One that found no such enclosure is cut to this share.
    pub under_failure: f64,
    /// A step that meets a kink is quartered this many times, before the relaxed flow takes the frame.
    pub rough_trials: usize,
    /// Each test for stiffness costs a Jacobian.
    pub steps_between_stiffness_tests: usize,
    /// After a start from zero, the first such test waits for this many steps.
    pub steps_away_from_zero: usize,
    /// A state under a root is left to the relaxed flow once it is this share of its width from zero.
    pub near_zero: f64,
    /// Rates that are affine in the states get so many more steps, for a pulse or a switch in time needs
    /// them however wide the box.
    pub steps_for_forcing: usize,
    /// The errors are condensed once they have this many generators for each state,
    pub most_error_generators: usize,
    /// to this many and a box. More follow a rotation better.
    pub error_directions: usize,
    /// When the states are lost, their width counts this much beside their errors in the choice of a side
    /// to split.
    pub width_in_loss: f64,
    /// The series of a matrix exponential is summed at this norm. Less takes fewer terms and more
    /// doublings.
    pub exponential_norm: f64,
    /// Its rest may be this share of the relative width of the matrix.
    pub exponential_error: f64,
    /// From this doubling on, a diagonal entry that is a plain exponential is taken as such. That is
    /// tighter than a square, and costs more.
    pub first_exact_level: usize,

    // Single solutions.
    /// After this many explicit steps in one frame, the equation is taken to be stiff. An implicit step
    /// costs a factorisation.
    pub explicit_steps: usize,
    /// A solution that needs more steps in one frame is taken to end there.
    pub most_solution_steps: usize,
    /// Each crossing of a switch lets the next be located this much less exactly.
    pub switch_coarsening: f64,
    /// A solution slides along a switch if this many steps in a row cross it.
    pub sliding_crossings: usize,
}

pub const TUNING: Tuning = Tuning {
    safety_factor: 0.85,
    largest_growth: 3.0,
    smallest_shrinkage: 0.1,
    shrinkage_without_enclosure: 0.4,
    ceiling_share: 0.6,
    ceiling_rise: 1.15,
    shortest_step: 1e-14,
    shortest_halved_step: 1e-9,
    linear_step_cost: 8.0,
    steps_before_stiffness_test: 8,
    step_collapse: 30.0,
    stiff_decay: 0.15,
    stiff_ratio: 10.0,
    loose_relaxation: 0.1,
    first_forced_step: 1e-11,
    smooth_step_allowance: 10.0,
    inflation: 0.15,
    least_inflation: 1e-40,
    series_tries: 4,
    linear_tries: 6,
    tries_without_faces: 2,
    barrier_bisections: [10, 22],
    resting_rate: 1e-9,
    error_worth_faces: 0.02,
    series_beside_relaxation: 0.1,
    series_precision: 1e-10,
    accurate_step: 1e-6,
    series_atoms: 16,
    linear_beside_relaxation: 0.3,
    linear_beside_noise: 0.05,
    linear_precision: 1e-7,
    largest_linear_error: 0.25,
    least_allowance: 0.02,
    size_from_largest: 1e-4,
    size_at_rest: 1e-22,
    rough_pieces: 32,
    rough_tolerance: 0.1,
    negligible_stretch: 0.02,
    loose_shape: 1.3,
    steps_before_forecast: 1000,
    forecast_overrun: 2.0,
    blow_ups: [(100, 1e9), (1000, 1e3)],
    parametric_degree: 4,
    series_beside_models: 0.1,
    curved_model: 0.1,
    flattening: 0.3,
    corridor_rounds: 3,
    worth_aiming: 0.1,
    parametric_growth: 1.5,
    under_failure: 0.6,
    rough_trials: 2,
    steps_between_stiffness_tests: 8,
    steps_away_from_zero: 100,
    near_zero: 0.3,
    steps_for_forcing: 400,
    most_error_generators: 10,
    error_directions: 2,
    width_in_loss: 0.1,
    exponential_norm: 0.5,
    exponential_error: 1e-4,
    first_exact_level: 1,
    explicit_steps: 200,
    most_solution_steps: 2_000_000,
    switch_coarsening: 1.3,
    sliding_crossings: 3,
};
