//! Colours, markers and names as they are shown.

use std::f64::consts::TAU;

use super::shapes::{Color, Dash, Drawing, Font, Pen, Point, Rect};
use crate::estimator::Method;
use crate::text::shortened;

/// The colours of a theme. The first five methods take theirs from Okabe and Ito's set for colour-blind
/// readers.
#[derive(Debug)]
pub struct Palette {
    pub is_dark: bool,
    pub background: Color,
    pub ink: Color,
    pub muted: Color,
    pub axis: Color,
    pub grid: Color,
    /// For a region that a stage added or removed.
    pub highlight: Color,
    /// Tells a second such region from the first, even when both are faint. No method has it.
    pub counterpart: Color,
    pub danger: Color,
    methods: [Color; Method::REGISTERED.len()],
}

pub const LIGHT: Palette = Palette {
    is_dark: false,
    background: Color::hex(0xffffff),
    ink: Color::hex(0x1b1f27),
    muted: Color::hex(0x5a6372),
    axis: Color::hex(0xb9c0cb),
    grid: Color::hex(0xeceef2),
    highlight: Color::hex(0xe0b400),
    counterpart: Color::hex(0x6a4fd0),
    danger: Color::hex(0xc62f3e),
    methods: [
        Color::hex(0x0072b2),
        Color::hex(0xc0629a),
        Color::hex(0xdb9200),
        Color::hex(0x009e73),
        Color::hex(0xcc4a00),
        Color::hex(0x6f8200),
        Color::hex(0x8f2bb5),
        Color::hex(0x0e8fa3),
    ],
};

pub const DARK: Palette = Palette {
    is_dark: true,
    background: Color::hex(0x111318),
    ink: Color::hex(0xe9ecf1),
    muted: Color::hex(0x9aa3b2),
    axis: Color::hex(0x414856),
    grid: Color::hex(0x1f232b),
    highlight: Color::hex(0xf0e442),
    counterpart: Color::hex(0x9b87ff),
    danger: Color::hex(0xff7580),
    methods: [
        Color::hex(0x56b4e9),
        Color::hex(0xd98cb8),
        Color::hex(0xf0b429),
        Color::hex(0x1fbf92),
        Color::hex(0xf26f38),
        Color::hex(0xa9cf4a),
        Color::hex(0xd06ef5),
        Color::hex(0x4fe8e0),
    ],
};

const MARKERS: [Marker; Method::REGISTERED.len()] = [
    Marker::Circle,
    Marker::Diamond,
    Marker::Triangle,
    Marker::Square,
    Marker::Wedge,
    Marker::Pointer,
    Marker::Ring,
    Marker::HollowDiamond,
];

/// Colours stand for the methods, so each pinned run has its own dashes.
pub const PIN_DASHES: [Dash; 4] = [Dash::Dashed, Dash::Chain, Dash::Long, Dash::DoubleChain];

impl Palette {
    pub fn color(&self, method: Method) -> Color {
        self.methods[method as usize]
    }

    /// A method's own look: a line with its marker. One that guarantees nothing is dashed and hollow.
    pub fn look(&self, method: Method) -> Look {
        let color = self.color(method);
        Look {
            pen: Pen::new(color, 1.7).with(if method.is_guaranteed() { Dash::Solid } else { Dash::Dashed }),
            fill: method.is_guaranteed().then(|| color.faded(0.14)),
            marker: Some(MARKERS[method as usize]),
        }
    }

    /// The look of a method in the run that is pinned in `slot`.
    pub fn pinned_look(&self, method: Method, slot: usize) -> Look {
        Look::line(Pen::new(self.color(method).faded(0.85), 1.3).with(PIN_DASHES[slot]))
    }

    /// What stands for a pinned run in a legend. It has a method's colour only if there is no other method.
    pub fn pin_key(&self, methods: &[Method], slot: usize) -> Look {
        match methods {
            [only] => self.pinned_look(*only, slot),
            _ => Look::line(Pen::new(self.muted, 1.3).with(PIN_DASHES[slot])),
        }
    }

    pub fn truth(&self) -> Look {
        Look { pen: Pen::new(self.ink, 0.0), fill: None, marker: Some(Marker::Cross) }
    }

    pub fn tick_font(&self) -> Font {
        Font::new(11.5, self.muted)
    }

    pub fn label_font(&self) -> Font {
        Font::new(13.0, self.ink)
    }
}

/// How a set or a trace is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub pen: Pen,
    pub fill: Option<Color>,
    pub marker: Option<Marker>,
}

impl Look {
    pub fn line(pen: Pen) -> Self {
        Self { pen, fill: None, marker: None }
    }

    pub fn region(pen: Pen, fill: Color) -> Self {
        Self { pen, fill: Some(fill), marker: None }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { pen: self.pen.faded(opacity), fill: self.fill.map(|fill| fill.faded(opacity)), ..self }
    }

    /// Draws the marker, or a dot if there is none.
    pub fn mark(&self, drawing: &mut Drawing, at: Point, radius: f64) {
        self.marker.unwrap_or(Marker::Circle).draw(drawing, at, radius, self.pen.color);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Circle,
    Diamond,
    Triangle,
    Square,
    Wedge,
    Pointer,
    Ring,
    HollowDiamond,
    Cross,
    /// An upright stroke.
    Tick,
    /// Points down.
    Arrow,
}

impl Marker {
    pub fn draw(self, drawing: &mut Drawing, [x, y]: Point, radius: f64, color: Color) {
        // Corners, the turn to the first, and a size that makes the shapes look equally heavy.
        let (corners, turn, size) = match self {
            Self::Circle | Self::Ring => (14, 0.0, 1.0),
            Self::Diamond | Self::HollowDiamond => (4, 0.0, 1.25),
            Self::Triangle => (3, 0.0, 1.35),
            Self::Square => (4, 0.125, 1.25),
            Self::Wedge => (3, 0.5, 1.35),
            Self::Pointer => (3, 0.25, 1.35),
            Self::Tick => return drawing.line([[x, y + radius], [x, y - radius]], Pen::new(color, 1.6)),
            Self::Arrow => {
                let area = Rect::new([x - 2.0 * radius, y - 2.0 * radius], [4.0 * radius; 2]);
                return drawing.arrow(
                    area,
                    [[x, y - 1.6 * radius], [x, y + 1.6 * radius]],
                    Pen::new(color, 1.1),
                );
            }
            Self::Cross => {
                for slant in [-radius, radius] {
                    drawing.line(
                        [[x - radius, y - slant], [x + radius, y + slant]],
                        Pen::new(color, 0.42 * radius),
                    );
                }
                return;
            }
        };
        let corner = |i: u32| {
            let (sin, cos) = (TAU * (turn + f64::from(i) / f64::from(corners))).sin_cos();
            [x + size * radius * sin, y - size * radius * cos]
        };
        let corners = (0..corners).map(corner).collect();
        match self {
            Self::Ring | Self::HollowDiamond => {
                drawing.outline(corners, Pen::new(color, (0.42 * radius).min(1.6)))
            }
            _ => drawing.fill(corners, color),
        }
    }
}

/// A variable's name for display: `x1` becomes `x₁`, and a very long name is cut.
pub fn display_name(name: &str) -> String {
    let mut characters = name.chars();
    match characters.next() {
        Some(letter)
            if letter.is_lowercase() && characters.as_str().bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            let subscripts = characters.filter_map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?));
            std::iter::once(letter).chain(subscripts).collect()
        }
        _ => shortened(name, 22),
    }
}
