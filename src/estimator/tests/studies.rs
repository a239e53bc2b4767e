//! Every method on experiments that start afresh, with jumps and with readings beyond limits.

use super::*;
use crate::testing::random_study;

#[test]
fn random_studies_keep_the_truth() {
    assert_each_method_keeps_truth(system_count() / 2, 0.9, |seed| random_study(seed).job.without_area());
}
