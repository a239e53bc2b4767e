//! A count of arithmetic, as a measure of cost that does not depend on the machine or its load.
//!
//! The reductions and the linear programs are what the limits make cheap or dear. Each of their steps
//! adds the leading term of its number of multiplications, such as `m·n` for a pivot in `m` rows and
//! `n` columns.

use std::cell::Cell;

thread_local! {
    static OPERATIONS: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
pub fn add(operations: usize) {
    OPERATIONS.set(OPERATIONS.get().wrapping_add(operations as u64));
}

/// Runs `work`, and returns its result with the operations that it took on this thread.
pub fn count<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = OPERATIONS.get();
    let result = work();
    (result, OPERATIONS.get().wrapping_sub(before))
}
