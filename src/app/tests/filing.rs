use std::fs;

use super::*;
use crate::app::state::settings::{Settings, Theme};
use crate::scenario::Data;
use crate::testing::{builtin, load};

/// The gallery's heater as a logger would write it: a title, semicolons and decimal commas.
fn write_lab_file(path: &Path) {
    let record = load(builtin("heater")).job.problem.record;
    let row = |k: usize| {
        format!("{k};{:.2};{:?}\r\n", record.reading(k, 0).unwrap(), record.inputs(k)[0]).replace('.', ",")
    };
    fs::write(
        path,
        format!(
            "Heater test\r\n\r\nTime;T1 (°C);Power\r\n{}",
            (0..record.frames()).map(row).collect::<String>()
        ),
    )
    .unwrap();
}

fn save_as(window: &mut Window, path: &Path) {
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    window.enter_path(path);
}

#[test]
fn from_new_to_guaranteed_bounds_and_back_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    write_lab_file(&at("log.csv"));
    let mut window = Window::start(&at("settings"));
    window.choose(&["File", "New", "Difference equations"]);
    ["Add parameter", "Add constant", "Add constant"].into_iter().for_each(|button| window.click(button));
    let entries = [
        ("Name of state 1", "heater"),
        ("Name of state 2", "sensor"),
        ("Name of parameter 1", "loss"),
        ("Name of parameter 2", "gain"),
        ("Name of input 1", "Q1"),
        ("Name of output 1", "T1"),
        ("Name of constant 1", "room"),
        ("Value of constant 1", "21"),
        ("Name of constant 2", "lag"),
        ("Value of constant 2", "0.07"),
        ("Equation of heater", "heater + loss*(room - heater) + gain*Q1 + w1"),
        ("Equation of sensor", "sensor + lag*(heater - sensor) + w2"),
        ("Equation of T1", "sensor + v1"),
        ("Initial states, heater, centre", "[21 1; 21 1]"),
        ("Parameter set, loss, lower", "[0.003 0.012; 0.001 0.01]"),
        ("Process noise, w1, radius", "[0.02 0.005]'"),
        ("Sensor noise, v1, radius", "0.41"),
    ];
    entries.into_iter().for_each(|(field, text)| window.fill(field, text));
    assert_eq!(window.app().session.error, None);

    window.drop_file(&at("log.csv"));
    window.assert_shows("Choose the column that holds Q1");
    window.choose(&["Column of Q1", "Power"]);
    window.assert_shows("601 frames");
    window.click("Import");
    let gain =
        |window: &Window| window.run().track(Method::CzMemory).unwrap().history().bounds_at(600, 3).unwrap();
    let bounds = gain(&window);
    assert!(window.scene().k == 600 && bounds.contains(0.005) && bounds.width() < 0.002);
    window.assert_shows("gain in [0.004");

    save_as(&mut window, &at("heater"));
    assert!(matches!(&window.definition().data, Data::Csv { path, .. } if path == "log.csv"));
    fs::create_dir(at("later")).unwrap();
    save_as(&mut window, &at("later/copy.ron"));
    let saved = window.definition().clone();
    drop(window);

    let mut window = Window::start(&at("settings"));
    assert_eq!((window.definition(), gain(&window)), (&saved, bounds));
    window.choose(&["File", "Open recent", "heater.ron"]);
    assert_eq!(gain(&window), bounds);
    window.choose(&["File", "Export", "Traces as SVG"]);
    window.enter_path(&at("figure.svg"));
    assert!(fs::read_to_string(at("figure.svg")).unwrap().contains(">Bounds on loss</text>"));
}

#[test]
fn every_view_and_the_results_can_be_exported() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::builtin("paper-nonlinear");
    let export = |window: &mut Window, item: &str, name: &str| {
        window.choose(&["File", "Export", item]);
        window.enter_path(&folder.path().join(name));
        fs::read(folder.path().join(name)).unwrap()
    };
    for (tab, text) in [
        ("2D", ">x₂<"),
        ("3D", ">p<"),
        ("Pairs", ">Truth<"),
        ("Table", ">Time per step<"),
        ("Sweep", ">Generator limit<"),
    ] {
        window.click(tab);
        assert!(
            String::from_utf8(export(&mut window, "View as SVG", &format!("{tab}.svg")))
                .unwrap()
                .contains(text),
            "{tab}"
        );
    }
    assert!(export(&mut window, "Traces as PNG", "traces.png").starts_with(b"\x89PNG"));
    assert_eq!(
        export(&mut window, "Results as CSV", "results.csv").split(|byte| *byte == b'\n').count(),
        2 + 3 * 151
    );
    let json: serde_json::Value =
        serde_json::from_slice(&export(&mut window, "Results as JSON", "results.json")).unwrap();
    assert_eq!(json["runs"][2]["method"], "interval");
}

#[test]
fn unsaved_work_is_asked_about_and_survives_a_failed_save() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::builtin("first-steps");
    window.click("Edit scenario");
    window.fill("Scenario name", "Mine");
    window.choose(&["File", "Gallery", "Two tanks"]);
    window.click("Cancel");
    assert_eq!(window.definition().name, "Mine");

    let locked = folder.path().join("locked.ron");
    fs::write(&locked, "kept").unwrap();
    let mut permissions = fs::metadata(&locked).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions).unwrap();
    window.press(Modifiers::COMMAND, Key::Q);
    window.click("Save");
    window.enter_path(&locked);
    window.click("Replace");
    window.assert_shows("locked.ron: cannot write the file: the file is read-only");
    assert!(
        window.app().document.is_modified()
            && !window.app().may_close
            && fs::read(&locked).unwrap() == b"kept"
    );

    window.drop_file(&locked);
    window.click("Discard");
    window.assert_shows("locked.ron, line 1");
    assert_eq!(window.definition().name, "Mine");
    window.choose(&["File", "Gallery", "Two tanks", "Discard"]);
    assert_eq!(window.definition().name, "Two tanks");
}

#[test]
fn a_draft_survives_a_crash_but_is_not_taken_from_a_running_window() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path());
    window.click("Edit scenario");
    window.fill("Scenario name", "Unsaved");
    assert!(Window::start(folder.path()).app().dialog.is_none());
    drop(window);

    let mut window = Window::start(folder.path());
    window.click("Recover");
    assert!(window.definition().name == "Unsaved" && window.app().document.is_modified());
    save_as(&mut window, &folder.path().join("saved.ron"));
    drop(window);
    assert!(Window::start(folder.path()).app().dialog.is_none());
}

#[test]
fn a_file_that_changes_on_disk_reloads_unless_there_are_edits() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) =
        (folder.path().join("model.ron"), crate::scenario::builtin::text("first-steps").unwrap());
    fs::write(&path, text).unwrap();
    let mut window = Window::builtin("wrapping");
    window.drop_file(&path);
    fs::write(&path, text.replace("steps: 40", "steps: 7")).unwrap();
    window.wait_for(|window| window.run().job.last_frame() == 7);

    window.click("Edit scenario");
    window.fill("Steps", "12");
    fs::write(&path, text.replace("steps: 40", "steps: 100")).unwrap();
    window.wait_for(|window| window.app().notice.as_ref().is_some_and(|notice| notice.is_problem));
    assert_eq!(window.run().job.last_frame(), 12);
    window.settle();
    window.click("Load the file instead");
    assert_eq!(window.run().job.last_frame(), 100);
}

#[test]
fn settings_are_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path());
    window.choose(&["View", "Light theme"]);
    window.choose(&["Choose a scenario", "2. The wrapping"]);
    let window = Window::start(folder.path());
    assert!(
        !window.0.ctx.global_style().visuals.dark_mode && window.app().document.builtin() == Some("wrapping")
    );
}

/// Later releases must keep reading these files.
#[test]
fn the_settings_of_version_1_load_whole() {
    let first = loaded_whole(include_str!("../../../tests/formats/version-1-settings.ron"));
    assert!(first.theme == Theme::Dark && first.traces.len() == 6);
    let views = loaded_whole(include_str!("../../../tests/formats/version-1-settings-views.ron"));
    assert!(views.last_view.is_some() && views.paper.type_size == 9.5);
}

/// The settings in a file, which saving them again must lose no word of.
fn loaded_whole(text: &str) -> Settings {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("settings.ron"), text).unwrap();
    let settings = Settings::load(folder.path());
    settings.save(folder.path()).unwrap();
    let words = |text: &str| {
        text.split(|c: char| c.is_whitespace() || ",()[]{}".contains(c))
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let saved = words(&fs::read_to_string(folder.path().join("settings.ron")).unwrap());
    words(text).iter().for_each(|word| assert!(saved.contains(word), "{word} is lost"));
    settings
}
