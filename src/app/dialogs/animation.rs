//! The choices for an animation.

use eframe::egui::{DragValue, Grid, Ui};

use super::{buttons, choose, number};
use crate::app::command::{Command, Outbox};
use crate::app::state::purpose::{Animation, Export, FilePurpose};
use crate::app::ui::widgets::note;
use crate::export::animation::MOST_SPEED;
use crate::export::slides::{Aspect, Slide};
use crate::figure::animation::{run, search};
use crate::figure::views::still::STAGES;
use crate::text::count;

/// The stages of a few frames are enough to show the cycle.
const FRAMES_OF_STAGES: usize = 3;

pub struct AnimationDialog {
    plan: Animation,
    /// `None` for the boxes of Identify, which have no frames.
    run: Option<Offers>,
}

struct Offers {
    /// The frames and the speed to offer for the run, and for its stages.
    choices: [([usize; 2], u32); 2],
    last: usize,
}

impl AnimationDialog {
    /// For a window that shows frame `k` of a run that ends at `last`, and plays at `speed`.
    pub fn of_sets(k: usize, last: usize, speed: u32, is_dark: bool) -> Self {
        let (frames, speed) = ([0, last], speed.min(MOST_SPEED));
        let of_stages = ([k, k + FRAMES_OF_STAGES - 1].map(|k| k.min(last)), run::SPEED_OF_STAGES);
        Self {
            plan: Animation { frames, speed, ..Self::of_boxes(false, is_dark).plan },
            run: Some(Offers { choices: [(frames, speed), of_stages], last }),
        }
    }

    pub fn of_boxes(follows: bool, is_dark: bool) -> Self {
        let (slide, speed) = (Slide { is_dark, ..Slide::default() }, search::SPEED);
        let plan =
            Animation { frames: [0; 2], speed, slide, has_all_stages: false, follows, is_numbered: false };
        Self { plan, run: None }
    }

    pub fn show(&mut self, ui: &mut Ui, outbox: &Outbox) {
        ui.heading("Export an animation");
        ui.label(note(match self.run {
            Some(_) => "It shows the variables and the methods of the view.",
            None => "It shows the boxes melting, from the prior on.",
        }));
        Grid::new("animation").spacing([16.0, 8.0]).show(ui, |ui| {
            self.show_frames(ui);
            self.show_camera(ui);
            self.show_format(ui);
        });
        ui.label(note(match self.run {
            Some(_) => self.summary(),
            None => "The search runs again for it, for a minute at most.".to_owned(),
        }));
        let export = Command::ChooseFile(FilePurpose::Export(Export::Animation(self.plan)));
        buttons(ui, outbox, Some(("Export…", Some(export))), &[("Cancel", Command::CloseDialog)]);
    }

    fn show_frames(&mut self, ui: &mut Ui) {
        let (plan, Some(run)) = (&mut self.plan, &self.run) else { return };
        let subjects = [
            (false, "The run", "One picture for each frame"),
            (true, "Its stages", "Predict, update, reduce and the result, for each frame"),
        ];
        if choose(ui, "Show", &mut plan.has_all_stages, &subjects) {
            (plan.frames, plan.speed) = run.choices[usize::from(plan.has_all_stages)];
        }
        ui.label("Frames");
        ui.horizontal(|ui| {
            let [first, last] = &mut plan.frames;
            number(ui, "First frame to show", DragValue::new(first).range(0..=*last));
            ui.label("to");
            number(ui, "Last frame to show", DragValue::new(last).range(*first..=run.last));
        });
        ui.end_row();
    }

    fn show_camera(&mut self, ui: &mut Ui) {
        let cameras = [
            (false, "Fixed", "The same axes in every picture"),
            match self.run {
                Some(_) => (true, "Follow the sets", "Keep moving sets in the middle, at one scale"),
                None => (true, "Follow the boxes", "Close in on what is left"),
            },
        ];
        choose(ui, "Axes", &mut self.plan.follows, &cameras);
    }

    fn show_format(&mut self, ui: &mut Ui) {
        let plan = &mut self.plan;
        let shapes =
            [(Aspect::Wide, "16:9", "For a wide slide"), (Aspect::Classic, "4:3", "For a classic slide")];
        choose(ui, "Shape", &mut plan.slide.aspect, &shapes);
        choose(
            ui,
            "Colours",
            &mut plan.slide.is_dark,
            &[(false, "Light", "For a white slide"), (true, "Dark", "For a dark slide")],
        );
        let formats = [
            (false, "GIF", "One file that loops"),
            (true, "Numbered PNG files", "One file for each picture, for a video or for LaTeX"),
        ];
        choose(ui, "Format", &mut plan.is_numbered, &formats);
        ui.label("Speed");
        ui.add_enabled_ui(!plan.is_numbered, |ui| {
            number(
                ui,
                "Pictures a second",
                DragValue::new(&mut plan.speed).range(1..=MOST_SPEED).suffix(" / s"),
            )
        });
        ui.end_row();
    }

    fn summary(&self) -> String {
        let Animation { frames: [first, last], has_all_stages, is_numbered, speed, .. } = self.plan;
        let (frames, each) = (first..=last.max(first), if has_all_stages { STAGES.len() } else { 1 });
        let (pictures, stride) = (run::picture_count(&frames, each), run::stride(&frames, each));
        let thinning = if stride > 1 { format!(", of one frame in {stride}") } else { String::new() };
        let length = if is_numbered {
            String::new()
        } else {
            format!(": about {} s", pictures.div_ceil(speed as usize))
        };
        format!("{}{thinning}{length}.", count(pictures, "picture"))
    }
}
