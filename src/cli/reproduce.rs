pub fn reproduce(_: &std::path::Path) -> super::Outcome {
    Err("not built yet".into())
}
