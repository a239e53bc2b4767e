//! The figures of a report, each with its caption.

use crate::cancel::Cancel;
use crate::export::page::{PALETTE, Page};
use crate::export::snapshot::Snapshot;
use crate::figure::animation::easing::EasedRange;
use crate::figure::drawing::style::display_name;
use crate::figure::plots::chart::{Chart, TimeView};
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::views::paving::{self, Paving};
use crate::figure::views::readings::{Arrangement, Measured, Prediction, Readings, Sampling, whole};
use crate::figure::views::residuals;
use crate::run::Job;

type Figure = (Page, &'static str);

const WIDTH: f64 = 820.0;
/// The outputs beyond these are left to the window.
pub const MOST_OUTPUTS: usize = 8;

pub fn all(job: &Job, snapshot: &Snapshot, cancel: &Cancel) -> Vec<Figure> {
    let mut figures = readings(job, snapshot, cancel);
    figures.push(residuals(job, snapshot));
    figures.extend(profiles(snapshot));
    figures.extend((!snapshot.findings.boxes.is_empty()).then(|| boxes(job, snapshot)));
    figures
}

fn readings(job: &Job, Snapshot { findings, expected, .. }: &Snapshot, cancel: &Cancel) -> Vec<Figure> {
    let (measured, arrangement) = (Measured::of(job), Arrangement::Apart);
    let sampling = Sampling { arrangement, reach: 1.0, has_smooth_bands: true };
    let prediction = Prediction::new(job, &measured, (findings, expected), sampling, cancel);
    let caption = match job.problem.errors.is_least_squares() {
        _ if findings.boxes.is_empty() => {
            "The readings, and the noise around the point that comes nearest to them."
        }
        true => {
            "The readings, the best fit, and the interval of the curve itself. Readings scatter more widely."
        }
        false => "The readings, the best fit, and the readings that the remaining boxes allow.",
    };
    let figure = |(output, name): (usize, &String)| {
        let readings = Readings::new(
            (job, &measured),
            [Some(&prediction), None],
            output,
            (arrangement, whole()),
            PALETTE,
        );
        (
            Page::of_readings(
                &format!("Readings of {}", display_name(name)),
                &readings,
                readings.values(),
                None,
            ),
            caption,
        )
    };
    job.names().outputs.iter().enumerate().take(MOST_OUTPUTS).map(figure).collect()
}

fn residuals(job: &Job, Snapshot { findings, expected, .. }: &Snapshot) -> Figure {
    let (time_axis, band) = (TimeAxis::of(job), residuals::band_entry(job, findings, PALETTE));
    let count = expected.len().min(MOST_OUTPUTS);
    let plot = |output: usize| {
        let chart = Chart {
            traces: residuals::traces(&expected[output].residuals, &band, "", PALETTE),
            ..Chart::default()
        };
        let time = TimeView { has_title: output + 1 == count, ..TimeView::whole(&time_axis) };
        (display_name(&job.names().outputs[output]), chart.plot(time, None, PALETTE))
    };
    let plots: Vec<_> = (0..count).map(plot).collect();
    (
        Page::of_plots("Residuals", std::slice::from_ref(&band), &plots, None),
        "Each reading less the best point's output. A pattern suggests that the model misses something.",
    )
}

fn profiles(snapshot: &Snapshot) -> Option<Figure> {
    const ROW: f64 = 220.0;
    let profiles = snapshot.profiles.as_ref()?;
    let height = ROW * profiles.count().div_ceil(3) as f64;
    let mut page = Page::new("Profiles", [WIDTH, height + 90.0]);
    profiles.grid([WIDTH, height], PALETTE).draw(&mut page.drawing, page.body, PALETTE);
    Some((
        page,
        "The least sum of squares at each value of a parameter is proved not to lie below the shaded region, and \
        cannot lie above a fit. The interval is where it may be under the limit.",
    ))
}

fn boxes(job: &Job, snapshot: &Snapshot) -> Figure {
    let paving =
        Paving { merged_boxes: Some(&snapshot.merged_boxes), ..Paving::of(job, Some(&snapshot.findings)) };
    let variables = paving::paired(job);
    let ranges: Vec<_> =
        variables.iter().map(|&variable| EasedRange::fitting(paving.subject(variable)).shown).collect();
    let height = [240.0, 480.0, 640.0][variables.len().min(3) - 1];
    let mut page = Page::new("What the data has not ruled out", [WIDTH, height]);
    paving.sheet(&variables, &ranges, PALETTE).draw(&mut page.drawing, page.body, PALETTE);
    (page, "The boxes cover every point of the prior that fits.")
}
