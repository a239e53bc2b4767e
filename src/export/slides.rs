//! An animation's pictures as pages of a slide's shape, on which the plots never shift.

use clap::ValueEnum;

use super::page::Page;
use super::paper::Paper;
use crate::figure::animation::run::RunAnimation;
use crate::figure::animation::search::SearchPicture;
use crate::figure::drawing::legend;
use crate::figure::drawing::style::{DARK, LIGHT, Palette};
use crate::figure::drawing::{Drawing, Rect};
use crate::figure::plots::camera::{Orbit, to_equal_scales};
use crate::figure::plots::sheet::Sheet;
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::views::picture::Projection;
use crate::figure::views::still::Still;
use crate::figure::views::{plane, space};
use crate::interval::Interval;
use crate::run::Job;
use crate::scenario::Stage;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Aspect {
    #[default]
    #[value(name = "16:9")]
    Wide,
    #[value(name = "4:3")]
    Classic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slide {
    pub aspect: Aspect,
    pub is_dark: bool,
    /// The size of a figure that is for print instead.
    pub paper: Option<Paper>,
}

impl Slide {
    pub fn palette(self) -> &'static Palette {
        if self.is_dark { &DARK } else { &LIGHT }
    }

    /// A page with only its heading. It has few points, so that its type is large once it fills a screen.
    fn page(self, title: &str, note: &str) -> Page {
        let size = match self.aspect {
            Aspect::Wide => [768.0, 432.0],
            Aspect::Classic => [640.0, 480.0],
        };
        match self.paper {
            // A paper's caption says which frame it is.
            Some(paper) => Page::on_paper(title, paper.units() * size[1] / size[0], paper, self.palette()),
            None => Page::with_note(title, note, size, self.palette()),
        }
    }

    /// A page for each of a script's stills.
    pub fn of_sets(self, title: &str, job: &Job, animation: &RunAnimation, stills: &[Still]) -> Vec<Page> {
        let (palette, time_axis, mut ranges) = (self.palette(), TimeAxis::of(job), animation.ranges(stills));
        let pages = stills.iter().map(|still| self.page(title, &note(&time_axis, still))).collect();
        if let Projection::Space(_) = animation.projection {
            return self.fill_with_space(pages, stills, &ranges, animation.orbit);
        }
        let sheets = |ranges: &[Vec<Interval>]| -> Vec<Sheet> {
            stills.iter().zip(ranges).map(|(still, own)| plane::sheet(&still.picture, own, palette)).collect()
        };
        if animation.has_equal_axes && animation.projection.is_one_plane() && !stills.is_empty() {
            let (sheets, body) = (sheets(&ranges), self.page(title, "").body);
            let [left, top] = Sheet::common_corner(&sheets, body, palette);
            let area = Rect { left, top, ..sheets[0].first_area(body, palette) };
            for own in &mut ranges {
                *own = to_equal_scales([own[0], own[1]], [area.width(), area.height()]).into();
            }
        }
        self.fill(pages, &sheets(&ranges))
    }

    /// A page for each of a search's takes.
    pub fn of_boxes(self, title: &str, pictures: &[SearchPicture]) -> Vec<Page> {
        let sheets: Vec<Sheet> = pictures.iter().map(|picture| picture.sheet(self.palette())).collect();
        self.fill(pictures.iter().map(|picture| self.page(title, &picture.note())).collect(), &sheets)
    }

    fn fill(self, mut pages: Vec<Page>, sheets: &[Sheet]) -> Vec<Page> {
        let Some(body) = pages.first().map(|page| page.body) else { return pages };
        let corner = Sheet::common_corner(sheets, body, self.palette());
        for (page, sheet) in pages.iter_mut().zip(sheets) {
            sheet.draw_past(&mut page.drawing, body, corner, self.palette());
        }
        pages
    }

    fn fill_with_space(
        self,
        mut pages: Vec<Page>,
        stills: &[Still],
        ranges: &[Vec<Interval>],
        orbit: Orbit,
    ) -> Vec<Page> {
        let (palette, Some(body)) = (self.palette(), pages.first().map(|page| page.body)) else {
            return pages;
        };
        let below_legend = |(still, ranges): (&Still, &Vec<Interval>)| {
            let entries = space::entries(&still.picture, ranges, palette);
            legend::draw(&mut Drawing::default(), body, &entries, palette).top
        };
        let tops: Vec<f64> = stills.iter().zip(ranges).map(below_legend).collect();
        let lowest = tops.iter().copied().fold(body.top, f64::max);
        for (((page, still), ranges), top) in pages.iter_mut().zip(stills).zip(ranges).zip(tops) {
            let room = body.inset([0.0, lowest - top, 0.0, 0.0]);
            space::draw(&mut page.drawing, room, &still.picture, ranges, orbit, palette);
        }
        pages
    }
}

fn note(time_axis: &TimeAxis, still: &Still) -> String {
    match still.stage {
        Stage::Result => time_axis.describe(still.k),
        stage => format!("{stage:?} · {}", time_axis.describe(still.k)),
    }
}
