//! The gallery, in the order of a course.

macro_rules! gallery {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../scenarios/", $name, ".ron")))),*]
    };
}

const GALLERY: &[(&str, &str)] = gallery![
    "first-steps",
    "wrapping",
    "families",
    "kalman-biased",
    "kalman-fair",
    "paper-nonlinear",
    "paper-linear",
    "starved-reduction",
    "excitation",
    "motor-fault",
    "pendulum",
    "heater",
    "two-tanks",
    "circuit",
    "banana",
    "two-regions",
    "epidemic",
    "two-experiments",
    "wrong-valley",
    "wild-readings",
];

pub fn names() -> impl Iterator<Item = &'static str> {
    GALLERY.iter().map(|(name, _)| *name)
}

pub fn text(name: &str) -> Option<&'static str> {
    GALLERY.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
