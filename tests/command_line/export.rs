//! Figures and animations, written with no display.

use super::*;

fn export(arguments: &[&str], out: &Path) -> Output {
    command(&[&["export"], arguments, &["--out", out.to_str().unwrap()]].concat())
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap()
}

#[test]
fn a_figure_is_of_the_scenarios_own_view_unless_flags_say_otherwise() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("figure.svg");
    let cases: [(&[&str], &[&str]); _] = [
        (&["first-steps"], &["k = 4", ">speed<", "CZ states", "#ffffff"]),
        (&["starved-reduction", "--dark"], &["Reduce · k = 12", "Added by dropping constraints", "#111318"]),
        (
            &["pendulum", "--view", "3d", "--step", "3", "--aspect", "4:3"],
            &["k = 3", ">damping<", "0 0 640 480"],
        ),
        (&["first-steps", "--width", "8.5", "--title", "A cart"], &["width=\"8.500cm\"", ">A cart<"]),
        (&["first-steps", "--anatomy"], &["Without constraints", "Generators"]),
        (&["banana", "--passes", "300"], &["Not ruled out", "of the prior is left", ">top<"]),
        (&["banana", "--view", "2d", "--step", "3"], &["k = 3, ", "CZ memory"]),
        (&["epidemic", "--view", "2d", "--step", "2"], &["k = 2, t = 2", ">recovery<"]),
        (
            &["two-tanks", "--view", "2d", "--axes", "outflow,upper", "--stage", "update", "--step", "2"],
            &[">outflow<", ">upper<", "Kept"],
        ),
    ];
    for (arguments, expected) in cases {
        let output = export(arguments, &out);
        assert!(output.status.success(), "{}", text(&output.stderr));
        let svg = fs::read_to_string(&out).unwrap();
        expected.iter().for_each(|part| assert!(svg.contains(part), "{arguments:?} lacks {part}"));
    }
}

#[test]
fn what_cannot_be_drawn_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[&str], &str, &str); _] = [
        (&[], "a.jpg", ".svg, .png or .gif"),
        (&["--step", "41"], "a.svg", "past the last frame, 40"),
        (&["--from", "9", "--step", "3"], "a.gif", "--from 9"),
        (&["--stage", "all"], "a.svg", "for an animation"),
        (&["--view", "identify", "--equal-axes"], "a.svg", "--equal-axes is for"),
        (&["--axes", "sped"], "a.svg", "did you mean `speed`"),
        (&["--view", "3d"], "a.svg", "three variables"),
        (&["--axes", "speed,speed"], "a.svg", "`speed` twice"),
        (&["--fps", "3"], "a.svg", "for a .gif file"),
        (&["--passes", "9"], "a.svg", "for --view identify"),
        (&["--view", "identify", "--step", "3"], "a.svg", "--step is for the methods' sets"),
        (&["--width", "8"], "a.gif", "--width is for one figure"),
        (&["--width", "NaN"], "a.svg", "from 3 to 50 cm"),
        (&["--type-size", "-2"], "a.svg", "from 4 to 24 pt"),
        (&["--width", "4", "--type-size", "12"], "a.svg", "needs a width of 8.5 cm"),
        (&["--title", "A cart"], "a.html", "--title is for a figure"),
        (&[], "missing/a.svg", "missing"),
    ];
    for (flags, name, cause) in cases {
        let output = export(&[&["first-steps"], flags].concat(), &folder.path().join(name));
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(cause),
            "{}",
            text(&output.stderr)
        );
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[cfg(feature = "gui")]
#[test]
fn a_gif_shows_the_numbered_pictures_and_its_axes_never_change() {
    let folder = tempfile::tempdir().unwrap();
    for (name, flags) in [("a.gif", &[][..]), ("a.png", &["--numbered"])] {
        let output = export(
            &[&["wrapping", "--from", "7", "--step", "9", "--dark"], flags].concat(),
            &folder.path().join(name),
        );
        assert!(output.status.success(), "{}", text(&output.stderr));
    }
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let film = options.read_info(fs::File::open(folder.path().join("a.gif")).unwrap()).unwrap();
    let (width, height) = (usize::from(film.width()), usize::from(film.height()));
    assert_eq!(9 * width, 16 * height);
    let (mut shown, mut count) = (vec![0; 4 * width * height], 0);
    for frame in film.into_iter().map(Result::unwrap) {
        for (i, pixel) in frame.buffer.chunks(4).enumerate().filter(|(_, pixel)| pixel[3] > 0) {
            let is_on_an_axis = i / width > height - 90 || (i % width < 150 && i / width > 130);
            assert!(count == 0 || !is_on_an_axis, "frame {count} changes ({}, {})", i % width, i / width);
            shown[4 * i..][..4].copy_from_slice(pixel);
        }
        let exact =
            resvg::tiny_skia::Pixmap::load_png(folder.path().join(format!("a-{count:03}.png"))).unwrap();
        assert!(exact.data().iter().zip(&shown).all(|(a, b)| a.abs_diff(*b) <= 32));
        count += 1;
    }
    assert_eq!(count, 3);

    let shorter = export(&["wrapping", "--step", "0", "--numbered"], &folder.path().join("a.png"));
    assert!(text(&shorter.stderr).contains("from a-001.png on are left"), "{}", text(&shorter.stderr));
}

#[cfg(feature = "gui")]
#[test]
fn a_figure_for_a_paper_has_its_width_as_a_pdf_and_as_a_png() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str| {
        let output = export(&["first-steps", "--width", "12.7"], &folder.path().join(name));
        assert!(output.status.success(), "{}", text(&output.stderr));
        fs::read(folder.path().join(name)).unwrap()
    };
    // That is five inches.
    let pdf = String::from_utf8_lossy(&written("a.pdf")).into_owned();
    let width = pdf.split_once("/MediaBox [0 0 ").unwrap().1.split(' ').next().unwrap();
    assert!((width.parse::<f64>().unwrap() - 360.0).abs() < 0.01 && pdf.contains("/FontFile"));
    assert_eq!(resvg::tiny_skia::Pixmap::decode_png(&written("a.png")).unwrap().width(), 3000);
}
