//! The window following a data file that grows.

use std::fs::{self, OpenOptions};
use std::io::Write;

use super::*;
use crate::testing::{builtin, load};

#[test]
fn a_growing_file_is_continued_and_followed_until_it_raises_the_alarm() {
    let folder = tempfile::tempdir().unwrap();
    let (data, path) = (folder.path().join("cart.csv"), folder.path().join("cart.ron"));
    fs::write(&data, "reading\n0\n0.5\n1\n").unwrap();
    let source = ron::from_str(&format!("Csv(path: {data:?})")).unwrap();
    let definition = Definition { data: source, view: Default::default(), ..builtin("first-steps") };
    fs::write(&path, crate::scenario::syntax::write(&definition)).unwrap();
    let mut window = Window::builtin("wrapping");
    window.drop_file(&path);
    let append = |window: &mut Window, text: &str, last: usize| {
        OpenOptions::new().append(true).open(&data).unwrap().write_all(text.as_bytes()).unwrap();
        window.wait_for(|window| window.run().job.last_frame() == last);
        window.settle();
    };

    append(&mut window, "1.5\n2\n2", 4);
    assert_eq!((window.scene().k, window.run().live_from), (4, Some(3)));
    window.assert_shows("Line 7 has no end yet");
    window.key(Key::ArrowLeft);
    append(&mut window, ".5\n3\n", 6);
    assert_eq!(window.scene().k, 3);
    let whole =
        load(definition).job.frames(Method::CzMemory, &Default::default()).last().unwrap().outcome.unwrap();
    assert_eq!(
        window.run().track(Method::CzMemory).unwrap().history().all_bounds_at(6).unwrap(),
        whole.bounds()
    );
    assert!(!window.shows("Alarm"));

    window.key(Key::End);
    append(&mut window, "9\n", 7);
    assert_eq!(window.scene().k, 7);
    window.assert_shows("Alarm: line 9 contradicts the model");

    fs::write(&data, "reading\n0.1\n0.5\n").unwrap();
    window.wait_for(|window| window.run().job.last_frame() == 1);
    assert_eq!(window.run().live_from, None);
}
