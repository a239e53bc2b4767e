//! Sets rows of notation in lines of a given width.

use super::notation::{Row, Symbol};
use crate::figure::drawing::{Align, Drawing, Font, Pen, Point};

/// The size of a raised or lowered row, as a share of its base's. The lengths below are in type sizes.
const SCRIPT: f64 = 0.75;
/// How far a text reaches above and below its middle.
const HALF_HEIGHT: f64 = 0.62;
const INDENT: f64 = 1.2;
const EQUATION_GAP: f64 = 0.35;

/// Something that has been set. It starts at the origin, with the middle of its main line at height 0.
#[derive(Clone, Default)]
struct Block {
    drawing: Drawing,
    width: f64,
    above: f64,
    below: f64,
    /// If a line may break before it, how unwelcome that is.
    penalty: Option<usize>,
}

impl Block {
    /// Adds `other` with its origin at a point, and grows to hold it.
    fn place(&mut self, other: &Self, [x, y]: Point) {
        self.drawing.items.extend(other.drawing.placed([x, y], 1.0).items);
        self.width = self.width.max(x + other.width);
        self.above = self.above.max(other.above - y);
        self.below = self.below.max(other.below + y);
    }

    fn joined(blocks: &[Self]) -> Self {
        blocks.iter().fold(Self::default(), |mut whole, block| {
            whole.place(block, [whole.width, 0.0]);
            whole
        })
    }

    fn shifted(&self, by: Point) -> Self {
        let mut moved = Self::default();
        moved.place(self, by);
        moved
    }

    fn padded(&self, room: f64) -> Self {
        Self { width: self.width + 2.0 * room, ..self.shifted([room, 0.0]) }
    }
}

fn width_of(blocks: &[Block]) -> f64 {
    blocks.iter().map(|block| block.width).sum()
}

#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    pub font: Font,
    /// The true width of a text. An estimate would leave gaps within a formula.
    pub measure: &'a dyn Fn(&str, Font) -> f64,
}

impl Typesetter<'_> {
    /// The rows one below the other, from the origin down, and their height.
    pub fn set(self, rows: &[Row], width: f64) -> (Drawing, f64) {
        let (mut drawing, mut top) = (Drawing::default(), 0.0);
        let indent = INDENT * self.font.size;
        for row in rows {
            let mut lines = Lines { lines: vec![Vec::new()], width, indent };
            lines.add(&self.blocks(row, 0));
            for (number, line) in lines.lines.iter().map(|line| Block::joined(line)).enumerate() {
                // What cannot be broken, such as a long fraction, is set smaller.
                let left = if number > 0 { indent } else { 0.0 };
                let factor = ((width - left) / line.width).clamp(0.1, 1.0);
                drawing
                    .items
                    .extend(line.drawing.placed([left, (top + factor * line.above).round()], factor).items);
                top += factor * (line.above + line.below);
            }
            top += EQUATION_GAP * self.font.size;
        }
        (drawing, top)
    }

    fn resized(self, factor: f64) -> Self {
        Self { font: Font { size: factor * self.font.size, ..self.font }, ..self }
    }

    fn text(self, text: &str, is_italic: bool) -> Block {
        let (mut drawing, font) = (Drawing::default(), Font { is_italic, ..self.font.aligned(Align::Start) });
        // A slanted letter leans to the right, out of its box.
        let lean = if is_italic { 0.04 * font.size } else { 0.0 };
        drawing.text([-lean, 0.0], text, font);
        let width = (self.measure)(text, font) + lean;
        Block {
            drawing,
            width,
            above: HALF_HEIGHT * font.size,
            below: HALF_HEIGHT * font.size,
            penalty: None,
        }
    }

    fn whole(self, row: &[Symbol]) -> Block {
        Block::joined(&self.blocks(row, 0))
    }

    /// The blocks of a row that is within `depth` brackets. A line rather breaks at a sum than at a product,
    /// and rather outside brackets than inside.
    fn blocks(self, row: &[Symbol], depth: usize) -> Vec<Block> {
        let (size, mut blocks) = (self.font.size, Vec::<Block>::new());
        for (position, symbol) in row.iter().enumerate() {
            let block = match symbol {
                // A number stands before its variable with no dot, as in 3x.
                Symbol::Times if is_coefficient(&row[..position], &row[position + 1..]) => {
                    Block::default().padded(0.1 * size)
                }
                Symbol::Name(name) => self.text(name, true),
                Symbol::Text(text) => self.text(text, false),
                Symbol::Operator(sign) => Block {
                    penalty: Some(2 * depth + usize::from(sign != "=")),
                    ..self.text(sign, false).padded(0.25 * size)
                },
                Symbol::Times => {
                    Block { penalty: Some(2 * depth + 2), ..self.text("·", false).padded(0.1 * size) }
                }
                Symbol::Raised(row) => {
                    let script = self.resized(SCRIPT).whole(row);
                    let base = blocks.last().map_or(0.0, |base| base.above);
                    script.shifted([0.0, 0.15 * size - script.below.max(base - 0.2 * size)])
                }
                Symbol::Lowered(row) => self.resized(SCRIPT).whole(row).shifted([0.0, 0.3 * size]),
                Symbol::Fraction(parts) => self.fraction(parts),
                Symbol::Root(row) => self.root(row),
                Symbol::Brackets(row) => {
                    let inner = self.blocks(row, depth + 1);
                    let reach = inner.iter().map(|block| block.above.max(block.below)).fold(0.0, f64::max);
                    blocks.push(self.bracket(reach, true));
                    blocks.extend(inner);
                    self.bracket(reach, false)
                }
            };
            blocks.push(block);
        }
        blocks
    }

    fn pen(self) -> Pen {
        Pen::new(self.font.color, 1.0)
    }

    /// A bracket that reaches so far above and below the line. A tall one is drawn, as a large letter would be bold.
    fn bracket(self, reach: f64, is_opening: bool) -> Block {
        let size = self.font.size;
        if reach < size {
            return self.text(if is_opening { "(" } else { ")" }, false);
        }
        let point = |step: i32| {
            let along = f64::from(step) / 5.0;
            let bulge = 0.3 * along * along;
            [size * if is_opening { 0.12 + bulge } else { 0.42 - bulge }, 0.9 * reach * along]
        };
        let mut drawing = Drawing::default();
        drawing.line((-5..=5).map(point).collect::<Vec<_>>(), self.pen());
        Block { drawing, width: 0.54 * size, above: reach, below: reach, penalty: None }
    }

    fn fraction(self, parts: &[Row; 2]) -> Block {
        let [above, below] = parts.each_ref().map(|row| self.whole(row));
        // The bar overhangs, so that the main one of a compound fraction is the longest.
        let (width, mut block) = (above.width.max(below.width) + 0.3 * self.font.size, Block::default());
        block.place(&above, [(width - above.width) / 2.0, -above.below]);
        block.place(&below, [(width - below.width) / 2.0, below.above + 1.0]);
        block.drawing.line([[0.0, 0.5], [width, 0.5]], self.pen());
        Block { width, ..block }.padded(0.1 * self.font.size)
    }

    fn root(self, row: &[Symbol]) -> Block {
        let size = self.font.size;
        let mut block = self.whole(row).shifted([0.7 * size, 0.0]);
        let (top, foot) = (-block.above.round() - 0.5, block.below - 0.15 * size);
        let sign = [
            [0.0, foot - 0.35 * size],
            [0.13 * size, foot - 0.42 * size],
            [0.32 * size, foot],
            [0.6 * size, top],
        ];
        block.drawing.line([&sign[..], &[[block.width, top]]].concat(), self.pen());
        Block { above: block.above + 0.25 * size, ..block }
    }
}

/// Whether a product is of a number that starts a term, and a name. In `a·2·b` the dots stay.
fn is_coefficient(before: &[Symbol], after: &[Symbol]) -> bool {
    matches!((before, after), ([rest @ .., Symbol::Text(_)], [Symbol::Name(_), ..]) if rest.last() != Some(&Symbol::Times))
}

/// The lines of one equation. All but the first are indented.
struct Lines {
    lines: Vec<Vec<Block>>,
    width: f64,
    indent: f64,
}

impl Lines {
    /// Keeps `blocks` together if any line can hold them, and else splits them at their least unwelcome breaks.
    fn add(&mut self, blocks: &[Block]) {
        /// A line that is filled less than this is not worth ending early.
        const LEAST_FILL: f64 = 0.3;
        let used = self.lines.last().map_or(0.0, |line| width_of(line));
        let room = self.width - used - if self.lines.len() > 1 { self.indent } else { 0.0 };
        let needed = width_of(blocks);
        let least = blocks.iter().skip(1).filter_map(|block| block.penalty).min();
        // The right side starts beside the left if it can be split at all.
        let is_right_side = blocks.first().is_some_and(|first| first.penalty == Some(0));
        let is_too_long = used == 0.0 || is_right_side || needed > self.width - self.indent;
        let split = least.filter(|_| needed > room && is_too_long);
        let starts_line = match split {
            Some(_) => used > LEAST_FILL * self.width && !is_right_side,
            None => used > 0.0 && needed > room,
        };
        self.lines.extend(starts_line.then(Vec::new));
        match (split, self.lines.last_mut()) {
            (Some(least), _) => {
                blocks.chunk_by(|_, next| next.penalty != Some(least)).for_each(|piece| self.add(piece))
            }
            (None, line) => line.into_iter().for_each(|line| line.extend_from_slice(blocks)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::equations::Equations;
    use super::*;
    use crate::figure::drawing::Item;
    use crate::figure::drawing::style::LIGHT;
    use crate::scenario::builtin::names;
    use crate::testing::builtin;

    #[test]
    fn every_lessons_equations_fit_a_narrow_panel_at_full_size() {
        let typesetter = Typesetter { font: LIGHT.label_font(), measure: &|text, font| font.width(text) };
        for name in names() {
            let (drawing, height) = typesetter.set(&Equations::of(&builtin(name)).rows, 230.0);
            assert!(height > 0.0, "{name}");
            for item in drawing.items {
                let Item::Text { at: [x, y], text, font } = item else { continue };
                assert!(
                    x > -1.0 && x + font.width(&text) <= 230.0 && (0.0..height).contains(&y),
                    "{name}: {text}"
                );
                assert!(font.size >= SCRIPT * typesetter.font.size, "{name}: {text}");
            }
        }
    }
}
