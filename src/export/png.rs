//! PNG files, rendered from SVG with the fonts that ship inside the program.

use resvg::{tiny_skia, usvg};

/// Inter for text, and DejaVu Sans for the mathematics and the scripts that it lacks.
pub static REGULAR_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
pub static BOLD_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-SemiBold.otf");
pub static FALLBACK_FONT: &[u8] = include_bytes!("../../assets/fonts/DejaVuSans.ttf");

/// Pixels for each point: a page is about 2,500 pixels wide.
const SCALE: f32 = 3.0;

pub fn rasterize(svg: &str, scale: f32) -> Result<tiny_skia::Pixmap, String> {
    let mut options = usvg::Options::default();
    for font in [REGULAR_FONT, BOLD_FONT, FALLBACK_FONT] {
        options.fontdb_mut().load_font_data(font.to_vec());
    }
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| error.to_string())?;
    let size = tree.size().to_int_size().scale_by(scale).ok_or("the picture has no size")?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("the picture is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(pixels)
}

pub fn encode(svg: &str) -> Result<Vec<u8>, String> {
    rasterize(svg, SCALE)?.encode_png().map_err(|error| error.to_string())
}
