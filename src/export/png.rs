//! PNG files, rendered from SVG with the fonts that ship inside the program.

use resvg::{tiny_skia, usvg};

/// Inter for text, and DejaVu Sans for the mathematics and the scripts that it lacks.
pub static REGULAR_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
pub static BOLD_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-SemiBold.otf");
pub static FALLBACK_FONT: &[u8] = include_bytes!("../../assets/fonts/DejaVuSans.ttf");

pub(super) fn parse(svg: &str) -> Result<usvg::Tree, String> {
    let mut options = usvg::Options::default();
    for font in [REGULAR_FONT, BOLD_FONT, FALLBACK_FONT] {
        options.fontdb_mut().load_font_data(font.to_vec());
    }
    usvg::Tree::from_str(svg, &options).map_err(|error| error.to_string())
}

/// `scale` is the number of pixels for each of the SVG's own.
pub fn rasterize(svg: &str, scale: f32) -> Result<tiny_skia::Pixmap, String> {
    let tree = parse(svg)?;
    let size = tiny_skia::Size::from_wh(scale * tree.size().width(), scale * tree.size().height());
    let size = size.ok_or("the picture has no size")?.to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("the picture is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(pixels)
}

pub(super) fn encode(svg: &str, scale: f32) -> Result<Vec<u8>, String> {
    rasterize(svg, scale)?.encode_png().map_err(|error| error.to_string())
}
