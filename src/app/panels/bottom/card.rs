//! The card under the view: what this stage did, with this frame's numbers.

use eframe::egui::{Button, Label, RichText, ScrollArea, Ui};

use super::{findings, summary};
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::caveats::UNPROVED;
use crate::app::panels::shared::controls::method_picker;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note, strong};
use crate::app::work::session::{Run, Scene};
use crate::estimator::Method;
use crate::figure::drawing::style::display_name;
use crate::figure::views::picture::Role;
use crate::run::loss::growth;
use crate::scenario::Stage;
use crate::sets::Norm;
use crate::text::{count, percent, short, significant};

pub fn show(ui: &mut Ui, screen: &Screen) {
    let (Some(run), Some(scene)) = (screen.session.run(), screen.session.scene()) else { return };
    let title = |ui: &mut Ui| {
        ui.label(strong(match scene.stage {
            Stage::Predict => "1. Predict".to_owned(),
            Stage::Update => "2. Update".to_owned(),
            Stage::Reduce => "3. Reduce".to_owned(),
            Stage::Result => format!("Frame {}", scene.k),
        }));
        run.time_axis.moment(scene.k).into_iter().for_each(|moment| _ = ui.label(note(moment)));
        if ui.available_width() > 150.0 {
            let (formula, meaning) = formula(scene);
            ui.add_space(4.0);
            ui.add(Label::new(RichText::new(formula).font(theme::mathematics(14.0))).truncate())
                .on_hover_text(meaning);
        }
    };
    let tools = |ui: &mut Ui| {
        let button = ui.add(Button::new("Matrices").selected(screen.viewer.has_inspector));
        screen.send_if(
            button.on_hover_text("Show the numbers c, G, A and b that make up the set").clicked(),
            ViewCommand::ToggleInspector,
        );
        let button = ui.add(Button::new("Anatomy").selected(screen.viewer.has_anatomy));
        let hint = "See what each generator and constraint does, and which ones a reduction gave up (A)";
        screen.send_if(button.on_hover_text(hint).clicked(), ViewCommand::ToggleAnatomy);
        if scene.stage != Stage::Result && !screen.viewer.has_anatomy {
            screen.send_some(
                method_picker(ui, screen, "The method to explain", screen.viewer.focus)
                    .map(ViewCommand::Focus),
            );
        }
    };
    widgets::split_row(ui, title, tools);
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        widgets::dim_if_stale(ui, "card", screen.session.is_stale());
        if findings::show(ui, screen, run, scene) {
            return;
        }
        match scene.stage {
            Stage::Result => summary::show(ui, screen, run, scene),
            _ => {
                ui.label(story(run, scene));
                ui.label(note(formula(scene).1));
            }
        }
    });
}

/// The stage's formula, and its symbols in words.
fn formula(scene: &Scene) -> (&'static str, &'static str) {
    match scene.stage {
        Stage::Predict | Stage::Update | Stage::Reduce if !scene.focus.is_guaranteed() => ("", UNPROVED),
        Stage::Predict if scene.k == 0 => {
            ("Z̄₀ = X₀ × P", "Z̄ is the prediction, X₀ the initial set and P the parameter set.")
        }
        Stage::Predict => (
            "Z̄ₖ ⊇ f(Ẑₖ₋₁, W)",
            "Z̄ is the prediction, Ẑ the estimate, f the model and W its noise. ⊇ means \"contains\".",
        ),
        Stage::Update => (
            "Ẑₖ ⊇ Z̄ₖ ∩ Yₖ",
            "Ẑ is the estimate, Z̄ the prediction, and Y all that fits the readings. ∩ keeps what is in \
                both.",
        ),
        Stage::Reduce => (
            "reduce(Ẑₖ) ⊇ Ẑₖ",
            "Ẑ is the estimate. Generators give it its edges, and constraints are its remembered cuts.",
        ),
        Stage::Result => ("", ""),
    }
}

fn size(scene: &Scene, role: Role) -> Option<(f64, String)> {
    scene.picture.size_of(scene.picture.layers.iter().find(|layer| layer.role == role)?)
}

pub fn story(run: &Run, scene: &Scene) -> String {
    let core = size(scene, Role::Core(scene.focus));
    let told = match scene.stage {
        Stage::Predict if scene.k == 0 => Some(
            "Nothing has been read yet, so the set is all that was \
            assumed about the states and the parameters."
                .to_owned(),
        ),
        Stage::Predict if run.job.names().state_count == 0 => {
            Some("A static model has no state to move, so the prediction is the last frame's set.".to_owned())
        }
        Stage::Predict => size(scene, Role::Origin).zip(core).map(|((before, measure), (after, _))| {
            format!(
                "The model moved every point of the last set on, and the noise spread it out. The \
                {measure} went from {} to {}.",
                short(before),
                short(after)
            )
        }),
        Stage::Update => size(scene, Role::Difference)
            .zip(core)
            .map(|((before, measure), (after, _))| update_story(run, scene, after / before, &measure)),
        _ => size(scene, Role::Difference)
            .zip(core)
            .map(|((after, measure), (before, _))| reduction_story(scene, growth(before, after), &measure)),
    };
    told.unwrap_or_else(|| format!("{} has no set for this stage.", scene.focus.description().short_name))
}

fn update_story(run: &Run, scene: &Scene, kept: f64, measure: &str) -> String {
    let names = run.job.names().outputs.iter().zip(run.job.record().readings(scene.k));
    let readings: Vec<String> = names
        .filter_map(|(name, reading)| Some(format!("{} = {}", display_name(name), significant(reading?, 4))))
        .collect();
    let subject = match &readings[..] {
        [] => return "This frame has no readings, so the whole prediction is kept.".to_owned(),
        [only] => only.clone(),
        [first, second] => format!("{first} and {second}"),
        many => count(many.len(), "reading"),
    };
    let effect = match kept {
        kept if kept > 1.0005 => {
            format!("reshaped the set, and its {measure} grew by {}", percent(kept - 1.0))
        }
        kept if kept < 0.9995 => {
            format!("cut away {} of the {measure}", percent(1.0 - kept).replace("100%", "nearly all"))
        }
        _ => "ruled out nothing that shows in this view".to_owned(),
    };
    let how = match scene.focus {
        Method::Zonotope => "A zonotope cannot hold a cut, so it is wrapped around what is left.",
        Method::ZonotopeGain => {
            "A gain moves the centre towards each reading, and its noise adds a generator."
        }
        Method::Ellipsoid => {
            "An ellipsoid cannot hold a cut, so the smallest one is wrapped around what is left."
        }
        Method::Kalman => {
            "A gain moves the mean towards each reading, and the covariance shrinks whatever was read."
        }
        Method::Interval => "A box cannot hold a cut, so only its sides move in.",
        _ => "Each cut is kept exactly, as one more constraint.",
    };
    format!("With {subject}, the update {effect}. {how}")
}

fn reduction_story(scene: &Scene, growth: f64, measure: &str) -> String {
    let [before, after] = scene.stages.sizes;
    let [generators, constraints] = [0, 1].map(|i| before[i].saturating_sub(after[i]));
    if scene.focus == Method::Interval {
        return "A box never gets more complex, so there is nothing to reduce.".to_owned();
    }
    if scene.stages.norm == Norm::Euclidean {
        return "An ellipsoid never gets more complex, so there is nothing to reduce.".to_owned();
    }
    if generators + constraints == 0 {
        return format!(
            "With {} and {} the set is within the limits, so nothing is lost.",
            count(after[0], "generator"),
            count(after[1], "constraint")
        );
    }
    let added = if growth > 5e-4 { percent(growth) } else { "nothing".to_owned() };
    let (generators, constraints) = (count(generators, "generator"), count(constraints, "constraint"));
    format!(
        "Reduction removed {generators} and {constraints}, and added {added} to the {measure}. Without \
            it, every frame would be slower than the last."
    )
}
