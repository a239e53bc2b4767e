//! Modules depend one way only: each on those declared before it.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The modules that a file declares, in order.
fn modules(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let declared = text.lines().map(|line| line.trim_start_matches("pub "));
    declared.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).map(str::to_owned).collect()
}

/// The first name of every path that follows `prefix`, looking into a list in braces too.
fn names_after<'a>(prefix: &str, text: &'a str) -> Vec<&'a str> {
    let first_name = |path: &'a str| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    let paths = text.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap_or(list).split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(first_name).collect()
}

/// Checks the modules of `folder`, whose path is `prefix`. `may_use` can forbid further names.
fn assert_one_way(folder: &Path, modules: &[String], prefix: &str, may_use: impl Fn(&str, &str) -> bool) {
    for (position, module) in modules.iter().enumerate() {
        for file in sources(&folder.join(module)) {
            let text = fs::read_to_string(&file).unwrap();
            // A module's own tests may build their inputs from scenarios.
            let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let depth = file.strip_prefix(folder).unwrap().iter().filter(|part| *part != "mod.rs").count();
            for name in [names_after(prefix, text), names_after(&"super::".repeat(depth), text)].concat() {
                let is_later = modules[position + 1..].iter().any(|later| later == name && name != "testing");
                assert!(!is_later && may_use(module, name), "{} uses `{name}`", file.display());
            }
        }
    }
}

#[test]
fn no_module_uses_a_later_one() {
    let modules = modules(&source_folder().join("lib.rs"));
    assert!(modules.len() > 10);
    assert_one_way(&source_folder(), &modules, "crate::", |_, _| true);
}

#[test]
fn no_room_of_the_window_uses_a_later_one_and_only_actions_see_the_application() {
    let folder = source_folder().join("app");
    let rooms = modules(&folder.join("mod.rs"));
    assert!(rooms.len() > 6);
    assert_one_way(&folder, &rooms, "crate::app::", |room, name| {
        // The probe drives the whole application for the benchmarks.
        name != "App" || ["actions", "probe"].contains(&room)
    });
}

/// A name that `mod.rs` defines or passes on could hide a circle, so these may use only each other.
#[test]
fn no_module_of_an_ordered_folder_uses_a_later_one_or_its_parent() {
    let folders = [
        "data",
        "data/numbers",
        "data/times",
        "data/tables",
        "figure",
        "figure/drawing",
        "figure/plots",
        "figure/formulas",
        "figure/views",
        "figure/animation",
        "app/state",
        "app/panels",
        "cli",
    ];
    for name in folders {
        let (folder, prefix) = (source_folder().join(name), format!("crate::{}::", name.replace('/', "::")));
        let modules = modules(&folder.join("mod.rs"));
        assert!(modules.len() > 1, "{name}");
        assert_one_way(&folder, &modules, &prefix, |_, used| modules.iter().any(|module| module == used));
    }
}

/// The system's own versions of these differ between processors, and `libm`'s do not.
#[test]
fn the_engine_calls_no_function_of_the_systems_library() {
    let modules = modules(&source_folder().join("lib.rs"));
    let engine = modules.iter().skip_while(|name| *name != "interval").take_while(|name| *name != "figure");
    for file in engine.flat_map(|module| sources(&source_folder().join(module))) {
        let text = fs::read_to_string(&file).unwrap();
        for call in [".powf(", ".cbrt(", ".log2(", ".log10(", ".exp2(", ".exp_m1(", ".ln_1p("] {
            assert!(!text.contains(call), "{} calls `{call}`", file.display());
        }
    }
}

#[test]
fn the_engine_comes_before_the_file_formats() {
    let modules = modules(&source_folder().join("lib.rs"));
    let position = |name: &str| modules.iter().position(|module| module == name).unwrap();
    for engine in ["problem", "estimator", "run", "identify"] {
        assert!(position(engine) < position("data") && position(engine) < position("scenario"), "{engine}");
    }
}
