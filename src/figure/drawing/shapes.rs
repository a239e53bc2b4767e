//! Shapes and text in screen coordinates: points, with y downward.

use crate::sets::projection::{clip, crossing};

pub type Point = [f64; 2];

/// sRGB with straight alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub [u8; 4]);

impl Color {
    pub const fn hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self([red, green, blue, 255])
    }

    pub fn faded(self, opacity: f64) -> Self {
        let [red, green, blue, alpha] = self.0;
        Self([red, green, blue, (f64::from(alpha) * opacity).round() as u8])
    }

    /// The colour a `share` of the way to `other`.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
        }))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Point, [width, height]: [f64; 2]) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn center(self) -> Point {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub fn contains(self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// Without the given margins: left, top, right and bottom. It never turns inside out.
    pub fn inset(self, [left, top, right, bottom]: [f64; 4]) -> Self {
        let size = [self.width() - left - right, self.height() - top - bottom];
        Self::new([self.left + left, self.top + top], size.map(|side| side.max(1.0)))
    }

    /// One cell of an even grid.
    pub fn cell(self, [column, row]: [usize; 2], [columns, rows]: [usize; 2]) -> Self {
        let size = [self.width() / columns as f64, self.height() / rows as f64];
        Self::new([self.left + size[0] * column as f64, self.top + size[1] * row as f64], size)
    }

    pub fn corners(self) -> Vec<Point> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
        ]
    }

    fn half_planes(self) -> [(Point, f64); 4] {
        [
            ([-1.0, 0.0], -self.left),
            ([1.0, 0.0], self.right),
            ([0.0, -1.0], -self.top),
            ([0.0, 1.0], self.bottom),
        ]
    }

    /// The part of a convex polygon that is inside.
    pub fn clip_polygon(self, polygon: Vec<Point>) -> Vec<Point> {
        if polygon.iter().all(|&point| self.contains(point)) {
            return polygon;
        }
        self.half_planes().into_iter().fold(polygon, |polygon, (normal, bound)| clip(&polygon, normal, bound))
    }

    /// The part of a segment that is inside.
    fn clip_segment(self, mut ends: [Point; 2]) -> Option<[Point; 2]> {
        for (normal, bound) in self.half_planes() {
            match ends.map(|end| normal[0] * end[0] + normal[1] * end[1] <= bound) {
                [true, true] => {}
                [false, false] => return None,
                [is_first_inside, _] => ends[usize::from(is_first_inside)] = crossing(ends, normal, bound),
            }
        }
        Some(ends)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dash {
    Solid,
    Dashed,
    Dotted,
    /// A dash and a dot.
    Chain,
    Long,
    /// A dash and two dots.
    DoubleChain,
}

impl Dash {
    /// The lengths of dashes and gaps in turn.
    pub fn pattern(self) -> Option<&'static [f64]> {
        match self {
            Self::Solid => None,
            Self::Dashed => Some(&[6.0, 4.0]),
            Self::Dotted => Some(&[2.0, 2.5]),
            Self::Chain => Some(&[7.0, 2.5, 1.5, 2.5]),
            Self::Long => Some(&[13.0, 3.5]),
            Self::DoubleChain => Some(&[6.0, 2.0, 1.5, 2.0, 1.5, 2.0]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub color: Color,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub fn new(color: Color, width: f64) -> Self {
        Self { color, width, dash: Dash::Solid }
    }

    pub fn with(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { color: self.color.faded(opacity), ..self }
    }
}

/// Which part of a text sits at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
}

/// Text is always centred across its line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub size: f64,
    pub color: Color,
    pub align: Align,
    pub is_bold: bool,
    pub is_italic: bool,
    /// Reads from the bottom up.
    pub is_upright: bool,
}

impl Font {
    pub fn new(size: f64, color: Color) -> Self {
        Self { size, color, align: Align::Middle, is_bold: false, is_italic: false, is_upright: false }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    pub fn bold(self) -> Self {
        Self { is_bold: true, ..self }
    }

    /// A slightly generous estimate of a text's width.
    pub fn width(self, text: &str) -> f64 {
        let em = |c: char| match c {
            ' ' | '.' | ',' | ':' | 'i' | 'l' | 'j' | 'I' => 0.28,
            '(' | ')' | 'f' | 't' | 'r' | '₀'..='₉' => 0.39,
            'm' | 'w' | 'M' | 'W' | '%' => 0.88,
            'a'..='z' => 0.58,
            'A'..='Z' => 0.69,
            c if c > '\u{2e80}' => 1.0,
            _ => 0.63,
        };
        self.size * text.chars().map(em).sum::<f64>() * if self.is_bold { 1.04 } else { 1.0 }
    }

    /// The words of a text, in lines that fit a `width` unless one word alone is wider.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut().filter(|line| self.width(&format!("{line} {word}")) <= width) {
                Some(line) => *line = format!("{line} {word}"),
                None => lines.push(word.to_owned()),
            }
        }
        lines
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// A convex polygon. A facet meets others, so its edges must not be smoothed.
    Fill {
        points: Vec<Point>,
        color: Color,
        is_facet: bool,
    },
    /// The area between two curves: the upper and the lower point at each position.
    Band {
        rungs: Vec<[Point; 2]>,
        color: Color,
    },
    Line {
        points: Vec<Point>,
        pen: Pen,
    },
    Text {
        at: Point,
        text: String,
        font: Font,
    },
}

/// Items in the order of painting.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    pub items: Vec<Item>,
}

impl Drawing {
    pub fn fill(&mut self, points: Vec<Point>, color: Color) {
        if points.len() > 2 && color.0[3] > 0 {
            self.items.push(Item::Fill { points, color, is_facet: false });
        }
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        self.items.push(Item::Line { points: points.into(), pen });
    }

    pub fn outline(&mut self, mut points: Vec<Point>, pen: Pen) {
        points.extend(points.first().copied());
        self.line(points, pen);
    }

    /// The parts of a line that are within `area`, without detail that is too fine to see.
    pub fn line_within(&mut self, area: Rect, points: &[Point], pen: Pen) {
        const FINEST: f64 = 0.4;
        let mut piece: Vec<Point> = Vec::new();
        for [from, to] in points.windows(2).filter_map(|pair| area.clip_segment([pair[0], pair[1]])) {
            if piece.last().is_some_and(|last| *last != from) {
                self.line(std::mem::take(&mut piece), pen);
            }
            match piece[..] {
                [] => piece.push(from),
                [.., before, last] if (before[0] - last[0]).abs() + (before[1] - last[1]).abs() < FINEST => {
                    piece.pop();
                }
                _ => {}
            }
            piece.push(to);
        }
        if !piece.is_empty() {
            self.line(piece, pen);
        }
    }

    /// An arrow whose head shrinks with it.
    pub fn arrow(&mut self, area: Rect, [from, to]: [Point; 2], pen: Pen) {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        if length == 0.0 {
            return;
        }
        let head = (4.0 + 3.0 * pen.width).min(0.6 * length);
        let [dx, dy] = [0, 1].map(|i| (to[i] - from[i]) / length * head);
        let neck = [to[0] - dx, to[1] - dy];
        self.line_within(area, &[from, neck], pen);
        let [left, right] = [0.5, -0.5].map(|side| [neck[0] - side * dy, neck[1] + side * dx]);
        self.fill(area.clip_polygon(vec![to, left, right]), pen.color);
    }

    pub fn text(&mut self, at: Point, text: impl Into<String>, font: Font) {
        self.items.push(Item::Text { at, text: text.into(), font });
    }

    /// A copy that is `factor` times as large, with its origin moved to `corner`.
    pub fn placed(&self, corner: Point, factor: f64) -> Self {
        let place = |point: &mut Point| *point = [0, 1].map(|i| corner[i] + factor * point[i]);
        let mut placed = self.clone();
        for item in &mut placed.items {
            match item {
                Item::Fill { points, .. } => points.iter_mut().for_each(place),
                Item::Band { rungs, .. } => rungs.iter_mut().flatten().for_each(place),
                Item::Line { points, pen } => {
                    points.iter_mut().for_each(place);
                    pen.width *= factor;
                }
                Item::Text { at, font, .. } => {
                    place(at);
                    font.size *= factor;
                }
            }
        }
        placed
    }
}
