pub fn open(_: &super::Arguments) -> super::Outcome {
    Err("not built yet".into())
}
