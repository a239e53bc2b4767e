//! The numbers that trade time, memory and tightness in a search. None of them affects the guarantee.

use crate::flow::Tolerances;

pub struct Tuning {
    // Memory.
    /// The memory that the boxes may take, and again that which their tubes may.
    pub most_box_bytes: usize,
    /// More boxes than this show nothing new, and make the results too long to read.
    pub most_boxes: usize,
    /// The memory of one tube. Several are alive in each pass.
    pub most_tube_bytes: usize,
    /// A chain takes no more rows than this, and no more coefficients than the next. Later frames still
    /// refute boxes.
    pub most_chain_rows: usize,
    /// Each takes 16 bytes in a pass.
    pub most_chain_entries: usize,
    /// Beyond this many readings, a pass does not write each as a function of the box.
    pub most_direct_rows: usize,
    /// Beyond this many, a fit is kept only if it widens their range.
    pub most_fits: usize,

    // The order of the work.
    /// Splitting serves about this many unknowns, as its work grows exponentially with them. With more, the
    /// picture gets no passes.
    pub most_unknowns: usize,
    /// A round works on one in this many boxes. More are ranked less often, and fewer follow the ranking
    /// better.
    pub round_share: usize,
    /// The least and the most boxes in a round. Neither depends on the threads, so the result does not.
    pub round_sizes: [usize; 2],
    /// The most ends that one round serves.
    pub most_ends: usize,
    /// The picture has taken shape once no box is over this share of the bounds,
    pub picture_detail: f64,
    /// or after the first number of passes for its sake, or as few as the second where passes are costly.
    pub picture_passes: [usize; 2],
    /// Between those, its passes walk over about this many frames of a static model.
    pub picture_frames: usize,
    /// While some end is open, the picture gets one pass in this many.
    pub picture_share: usize,
    /// Searches for fits that gain nothing get ever less of the effort, down to one part in this many.
    pub highest_fit_price: f64,
    /// Each such search makes the next wait this many times as long.
    pub fit_price_rise: f64,

    // A pass.
    /// With more unknowns and bounded errors, the chain is quicker than Taylor models.
    pub most_direct_unknowns: usize,
    /// With more, Taylor models are of degree 1, as their monomials grow with the square.
    pub most_quadratic_unknowns: usize,
    /// The share of a state's radius that the series' remainders may add in a frame. More takes fewer steps.
    pub series_error: f64,
    /// The steps that the prior gets for a frame.
    pub most_steps: f64,
    /// Each split gives a box this many times the steps in a frame.
    pub patience_per_split: f64,
    /// A box whose rows have the first share of slack, beside what it spans, is held back by the length of its
    /// steps. From the second on, it gets another pass and is not split.
    pub step_error_shares: [f64; 2],
    /// Slack under this share of the noise holds nothing back.
    pub least_step_error: f64,
    /// Such a box counts as split so many more times,
    pub depth_for_shorter_steps: u32,
    /// and is split after all from this depth on, where its steps get no shorter.
    pub deepest_repetition: u32,
    /// A pass over the prior's halves gives up after this many steps without a useful row.
    pub idle_steps: f64,
    /// A residual's denominator is cleared on trial once its model is off by this share of the deviation.
    pub worth_clearing: f64,
    /// What that loses counts this many times, as residuals beyond the limit are larger than the deviation.
    pub clearing_loss: f64,
    /// A pass that loses the states more often than this has stopped learning.
    pub most_losses: usize,
    /// States beyond this size count as lost, well before their squares overflow in a program.
    pub largest_state: f64,
    /// A frame is given up once a state is this many times wider than it is large at either end,
    pub useless_width: f64,
    /// or this many, if its size is not known or a noise may spread it.
    pub hopeless_width: f64,
    /// For that, a small state counts as this share of the largest.
    pub size_from_largest: f64,
    /// A reading also narrows the states by intervals if its model is off by this share of its band. That
    /// costs about as much as the model.
    pub loose_row: f64,
    /// A monomial gets no column if it is under this share of every row's slack.
    pub negligible_monomial: f64,
    /// An end is not solved for if a known point shows that it cannot move by this share of its side.
    pub worthwhile_contraction: f64,
    /// The corners of the shared sides towards which a group looks for a cut in one pass. Each costs a solve.
    pub cut_corners: usize,
    /// A group keeps at most this many cuts for each shared side. Each is a row for all other groups.
    pub cuts_per_side: usize,
    /// A cut is not new if its cosine with another is over this.
    pub parallel_cuts: f64,
    /// A group's readings give a cut if they hold this share of an objective back.
    pub binding_share: f64,
    /// From this many splits on, a group that has no cut
    pub resting_depth: u32,
    /// gets a pass for another group's sake only once in this many.
    pub resting_splits: usize,
    /// The share of the squares' curvature in an experiment's own unknowns that its minorant builds on. That must
    /// outweigh the curvature of the residuals, but the errors of third order grow with it.
    pub own_curvature: f64,
    /// The solves that one end may spend on choosing which readings are the outliers.
    pub most_omitting_solves: usize,
    /// In a chain, a state's box becomes a constraint once its zonotope is this many times as wide.
    pub feedback_width: f64,
    /// The chain's observer condenses its errors at the first number of generators for each state, to the
    /// second.
    pub observer_generators: [usize; 2],

    // Splitting.
    /// A box gets another pass, and is not split, if a side has shrunk to this share.
    pub shrunk: f64,
    /// The same where a second pass seldom repays its cost: in a chain, and where several groups share a limit
    /// on their squares.
    pub shrunk_much: f64,
    /// A side is cut at an end's target, and not in its middle, if less than this share of it lies beyond.
    pub thickest_slab: f64,
    /// Whatever the errors say, a parameter is split if it has kept this many times more of its prior.
    pub starved: f64,
    /// A monomial counts as this much of an error of its size, since the program can often pin it down.
    pub monomial_blame: f64,
    /// What lost the states counts this many times as much as all the other errors.
    pub loss_blame: f64,
    /// The error of a derived quantity with an open end counts as that of this many readings.
    pub derived_blame: f64,
    /// Between experiments, the width of a shared side counts as this share of an error, for their boxes
    /// are only intersected.
    pub coupling_blame: f64,
    /// The boxes that one experiment may have over its own unknowns, for one box of the shared ones.
    pub most_pieces: usize,
    /// A box on which an operation is undefined is set aside once the sides that matter are this narrow
    /// beside their size,
    pub sliver_width: f64,
    /// or beside their priors, this narrow.
    pub sliver_share: f64,

    // Fits.
    /// The local searches of one round while there is no fit.
    pub starts: usize,
    /// One round goes towards as many ends as it takes passes to walk over this many frames of a static model.
    pub fit_round_frames: usize,
    /// A search for the first fit stops at this share of the noise bounds.
    pub well_inside: f64,
    /// Those of the first round of least squares, whose best fit is shown at once.
    pub squares_starts: usize,
    /// A search for an end starts in one of this many boxes that reach furthest.
    pub leaders: usize,
    /// An end of one experiment costs all of them if it is sought with the shared parameters free. One round
    /// spends about this many experiments on that.
    pub joint_push_experiments: usize,
    /// Each such push is followed by one for every experiment's own ends, so a round then has only this many.
    pub spreading_ends: usize,
    /// Those go to this share of the fits' range,
    pub spread_detail: f64,
    /// and only if this many times what their first tangent promises would widen it.
    pub tangent_margin: f64,
    /// A descent of the squares ends once a step promises less than this share of them.
    pub squares_precision: f64,
    /// A better fit is pushed towards the ends anew if it lowers the limit by this share of the room.
    pub notable_descent: f64,
    /// Local searches have gained something if the range of the fits grew by this share of what the bounds
    /// have beyond it, counted up to that range itself.
    pub notable_growth: f64,
    /// An end is found to this share of the fits' range.
    pub end_detail: f64,
    /// A fit keeps this share clear of the noise bounds, so that an enclosure can confirm it.
    pub clearance: f64,
    /// The same for the room under the limit of the squares.
    pub squares_clearance: f64,
    /// The steps of one local search,
    pub most_local_steps: usize,
    /// and of one descent of the squares, which may follow a long curved valley.
    pub most_squares_steps: usize,
    /// On a long record, a local search stops once it has walked over this many frames of a static model,
    pub local_search_frames: usize,
    /// and has taken this many steps. A later round goes on with a descent.
    pub least_local_steps: usize,
    /// The error of one step of a single solution, as a share of a state's size.
    pub path_tolerance: f64,
    /// The same for solutions whose differences give the slopes,
    pub slope_tolerance: f64,
    /// and for either if the rates have a switch, which is located this closely.
    pub switching_tolerance: f64,
    /// The changes of an unknown that give the slopes, as shares of its size, without a switch and with one.
    pub nudges: [f64; 2],
}

pub const TUNING: Tuning = Tuning {
    most_box_bytes: 100_000_000,
    most_boxes: 250_000,
    most_tube_bytes: 24_000_000,
    most_chain_rows: 60_000,
    most_chain_entries: 2_000_000,
    most_direct_rows: 200_000,
    most_fits: 2000,
    most_unknowns: 8,
    round_share: 24,
    round_sizes: [8, 512],
    most_ends: 24,
    picture_detail: 1.0 / 32.0,
    picture_passes: [1500, 100],
    picture_frames: 60_000,
    picture_share: 8,
    highest_fit_price: 32.0,
    fit_price_rise: 2.0,
    most_direct_unknowns: 12,
    most_quadratic_unknowns: 10,
    series_error: 0.005,
    most_steps: 30.0,
    patience_per_split: 1.15,
    step_error_shares: [0.5, 2.0],
    deepest_repetition: 28,
    least_step_error: 3e-4,
    depth_for_shorter_steps: 3,
    idle_steps: 300.0,
    worth_clearing: 0.1,
    clearing_loss: 1.0,
    most_losses: 1,
    largest_state: 1e120,
    useless_width: 10.0,
    hopeless_width: 1e4,
    size_from_largest: 1e-3,
    loose_row: 0.25,
    negligible_monomial: 0.05,
    worthwhile_contraction: 0.08,
    cut_corners: 4,
    cuts_per_side: 2,
    parallel_cuts: 0.9995,
    binding_share: 0.05,
    resting_depth: 4,
    resting_splits: 8,
    own_curvature: 0.04,
    most_omitting_solves: 400,
    feedback_width: 1.25,
    observer_generators: [10, 2],
    shrunk: 0.7,
    shrunk_much: 0.35,
    thickest_slab: 0.6,
    starved: 200.0,
    monomial_blame: 0.3,
    loss_blame: 4.0,
    derived_blame: 3.0,
    coupling_blame: 0.3,
    most_pieces: 48,
    sliver_width: 0.01,
    sliver_share: 1e-7,
    starts: 2,
    fit_round_frames: 60_000,
    well_inside: 0.8,
    squares_starts: 8,
    leaders: 4,
    joint_push_experiments: 32,
    spreading_ends: 2,
    spread_detail: 1e-3,
    tangent_margin: 1.1,
    squares_precision: 1e-11,
    notable_descent: 1e-3,
    notable_growth: 0.1,
    end_detail: 2e-4,
    clearance: 2e-5,
    squares_clearance: 2e-4,
    most_local_steps: 40,
    most_squares_steps: 150,
    local_search_frames: 3_000_000,
    least_local_steps: 10,
    path_tolerance: 1e-8,
    slope_tolerance: 1e-4,
    switching_tolerance: 1e-7,
    nudges: [3e-8, 1e-4],
};

/// Wide boxes are many and mostly hopeless, so they get few steps. A box that was split often gets more.
pub fn patience(depth: u32) -> f64 {
    libm::pow(TUNING.patience_per_split, depth.min(50).into())
}

pub fn tolerances(depth: u32) -> Tolerances {
    let patience = patience(depth);
    Tolerances {
        series_error: TUNING.series_error,
        precision: 1e-9,
        linear_error: 0.03,
        linear_steps: (6.0 * patience).min(300.0),
        start_from_zero: (patience * patience).recip().max(Tolerances::THOROUGH.start_from_zero),
        directions: 3,
        final_directions: 2,
        most_steps: (TUNING.most_steps * patience) as usize,
        attributes_errors: true,
    }
}

/// Those of the enclosure that confirms a fit.
pub const CONFIRMING: Tolerances = Tolerances {
    precision: 1e-8,
    linear_steps: 20.0,
    directions: 4,
    final_directions: 4,
    most_steps: 20_000,
    ..Tolerances::THOROUGH
};
