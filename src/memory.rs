//! Asks for memory ahead of need. An allocation that fails later would abort the program.

/// Smaller amounts are taken for granted.
const SMALL_BYTES: usize = 16_000_000;
/// What must be left over for the threads and their work.
const RESERVE_BYTES: usize = 200_000_000;

/// Checks that the system would grant `bytes` more. The error is a cause, to follow what needs them.
pub fn check_room(bytes: usize) -> Result<(), String> {
    let mut trial = Vec::<u8>::new();
    let is_granted =
        bytes <= SMALL_BYTES || trial.try_reserve_exact(bytes.saturating_add(RESERVE_BYTES)).is_ok();
    // The compiler may remove an allocation that is never used, and assume that it succeeded.
    std::hint::black_box(&trial);
    if is_granted {
        return Ok(());
    }
    Err(format!("needs up to {} MB of memory, which the system does not grant", bytes.div_ceil(1_000_000)))
}

/// The same for a list that grows to `bytes`, and doubles its room whenever it is full.
pub fn check_room_to_grow(bytes: usize) -> Result<(), String> {
    check_room(bytes.saturating_mul(2))
}
