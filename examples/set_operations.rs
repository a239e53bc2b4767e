//! Builds a constrained zonotope by hand, and compares the ways to reduce it.

use zonoscope::{ConstrainedZonotope, Interval, Matrix, Reduction, ReductionMethod};

fn main() -> Result<(), zonoscope::SizeError> {
    let square = ConstrainedZonotope::from_box(&[Interval::new(-1.0, 1.0); 2]);
    let turned = square.linear_map(&Matrix::from_rows(&[[0.6, -0.3], [0.3, 0.6]])?)?;
    let band = ConstrainedZonotope::from_box(&[Interval::new(0.0, 1.5)]);
    let set = square.minkowski_sum(&turned)?.intersection(&Matrix::from_rows(&[[1.0, 0.5]])?, &band)?;

    let area = |set: &ConstrainedZonotope| set.outline(0, 1).map_or(0.0, |outline| outline.area());
    println!("exact, with {} generators: area {:.3}", set.generator_count(), area(&set));
    for method in [ReductionMethod::Scott, ReductionMethod::Girard, ReductionMethod::Pca] {
        let mut limits = Reduction::new(4, 1);
        limits.method = method;
        println!("{method:?}, with 4: area {:.3}", area(&set.reduced(limits)));
    }
    Ok(())
}
