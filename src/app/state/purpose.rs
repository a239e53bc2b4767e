//! Where a user may want to go, and what a file may be wanted for.

use std::path::PathBuf;

use super::traces::TraceKind;
pub use crate::export::page::Image;
use crate::export::paper::Paper;
use crate::export::results::Format;
use crate::export::slides::Slide;
use crate::scenario::templates::Recipe;

/// Where the user goes on leaving the present scenario.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    Builtin(&'static str),
    File(PathBuf),
    Template(&'static str),
    Random(Recipe),
    /// The lesson of a step of the tour.
    Tour(usize),
    Quit,
}

/// A dialog that needs nothing but its name to open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Page {
    Primer,
    Glossary,
    Keys,
    About,
    Playground,
    Random(Recipe),
}

/// What a file is being chosen for.
#[derive(Clone, Debug, PartialEq)]
pub enum FilePurpose {
    Open,
    Import,
    /// A data file that joins those of the scenario.
    AddFile,
    /// With where to go once saved.
    Save(Option<Destination>),
    Export(Export),
}

impl FilePurpose {
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::Import | Self::AddFile => "Import",
            Self::Save(_) => "Save",
            Self::Export(_) => "Export",
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self, Self::Save(_) | Self::Export(_))
    }

    /// The first is the usual one.
    pub fn extensions(&self) -> Vec<&'static str> {
        match self {
            Self::Open | Self::Save(_) => vec!["ron"],
            Self::Import | Self::AddFile => vec!["csv", "tsv", "txt", "dat"],
            Self::Export(export) => vec![export.extension()],
        }
    }

    /// The named filters of a system dialog. Any file may be read, so a dialog that has no menu of
    /// filters gets none for reading.
    pub fn filters(&self, has_menu: bool) -> Vec<(String, Vec<&'static str>)> {
        let usual = (self.extensions().join(", "), self.extensions());
        match (self.writes(), has_menu) {
            (true, _) => vec![usual],
            (false, true) => vec![usual, ("All files".to_owned(), vec!["*"])],
            (false, false) => Vec::new(),
        }
    }
}

/// What a figure shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    View,
    /// One trace, or all that are shown.
    Traces(Option<TraceKind>),
}

/// A figure for a paper.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub subject: Subject,
    pub paper: Paper,
    /// Empty for none.
    pub title: String,
    pub image: Image,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Export {
    Figure(Figure),
    View(Image),
    /// One trace, or all that are shown.
    Traces(Option<TraceKind>, Image),
    Results(Format),
    /// The findings of Identify.
    Identified(Format),
    /// The same as a page to read.
    Report,
    Animation(Animation),
}

/// How to animate the view of the sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Animation {
    /// The first and the last.
    pub frames: [usize; 2],
    pub has_all_stages: bool,
    pub follows: bool,
    pub slide: Slide,
    /// PNG files instead of a GIF.
    pub is_numbered: bool,
    /// In pictures a second.
    pub speed: u32,
}

impl Export {
    pub fn suffix(&self) -> &'static str {
        match self {
            Self::Figure(_) => "figure",
            Self::View(_) => "view",
            Self::Traces(..) => "traces",
            Self::Results(_) => "results",
            Self::Identified(_) => "bounds",
            Self::Report => "report",
            Self::Animation(_) => "animation",
        }
    }

    pub fn extension(&self) -> &'static str {
        match self {
            Self::Figure(Figure { image, .. }) | Self::View(image) | Self::Traces(_, image) => match image {
                Image::Svg => "svg",
                Image::Png => "png",
                Image::Pdf => "pdf",
            },
            Self::Animation(Animation { is_numbered: true, .. }) => "png",
            Self::Animation(_) => "gif",
            Self::Report => "html",
            Self::Results(Format::Csv) | Self::Identified(Format::Csv) => "csv",
            Self::Results(Format::Json) | Self::Identified(Format::Json) => "json",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_can_be_chosen_for_reading_with_or_without_a_menu_of_filters() {
        for purpose in [FilePurpose::Open, FilePurpose::Import] {
            assert_eq!(purpose.filters(true)[1].1, ["*"]);
            assert!(purpose.filters(false).is_empty());
        }
        assert_eq!(FilePurpose::Save(None).filters(false), [("ron".to_owned(), vec!["ron"])]);
    }
}
