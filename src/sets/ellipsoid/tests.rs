use super::*;
use crate::sets::{Body, Norm};
use crate::testing::{Random, matrix, set, vector};

fn unit_vector(random: &mut Random, dimension: usize) -> Vec<f64> {
    let direction = vector(random, dimension);
    direction.iter().map(|entry| entry / length(&direction) * (1.0 - 1e-15)).collect()
}

fn holds(ellipsoid: &Ellipsoid, point: &[f64]) -> bool {
    let offset: Vec<f64> = point.iter().zip(ellipsoid.center()).map(|(x, c)| x - c).collect();
    ellipsoid.norm_of(&offset) <= 1.0 + 1e-7
}

/// Some are flat, and their variables have very different sizes.
fn round_set(random: &mut Random, dimension: usize) -> ConstrainedZonotope {
    let width = 1 + random.below(5);
    let mut factor = matrix(random, dimension, width);
    (0..dimension).for_each(|i| factor.scale_row(i, [1.0, 1e-4, 1e5][random.below(3)]));
    ConstrainedZonotope::unconstrained(vector(random, dimension), factor)
}

#[test]
fn a_sum_holds_each_point_of_the_surface_plus_each_vertex() {
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0);
        let dimension = 1 + random.below(4);
        let (round, zonotope) = (round_set(random, dimension), set(random, dimension, 3, 0));
        let sum = Ellipsoid::around_sum(&round, &zonotope);
        for _ in 0..30 {
            let signs = vector(random, 3).into_iter().map(f64::signum);
            let weights: Vec<f64> =
                unit_vector(random, round.generator_count()).into_iter().chain(signs).collect();
            assert!(holds(&sum, &round.plus(&zonotope).point_at(&weights)), "seed {seed}");
        }
    }
}

#[test]
fn a_cut_holds_the_rim_of_the_strip_and_is_no_larger() {
    let volume =
        |ellipsoid: &Ellipsoid| ellipsoid.factor().rows().enumerate().map(|(i, row)| row[i]).product::<f64>();
    for seed in 0..300 {
        let random = &mut Random::new(seed, 1);
        let dimension = 1 + random.below(4);
        let whole = Ellipsoid::around(vector(random, dimension), &matrix(random, dimension, 5));
        let (normal, weights) = (vector(random, dimension), unit_vector(random, dimension));
        let end = dot(&normal, &whole.factor().apply(&weights));
        let band = Interval::new(end, end + random.signed() * [0.0, 1e-6, 1.0][random.below(3)]);
        let cut = whole.cut_by_strip(&normal, band).unwrap();
        assert!(holds(&cut, &whole.zonotope().point_at(&weights)), "seed {seed}");
        assert!(volume(&cut) <= 1.000_001 * volume(&whole), "seed {seed}");
    }
}

#[test]
fn a_square_gets_its_circle_and_half_a_disc_its_least_ellipse() {
    let disc = Ellipsoid::around_zonotope(&ConstrainedZonotope::from_box(&[Interval::UNIT; 2]));
    let radius = 2_f64.sqrt();
    assert!(disc.interval_hull().iter().all(|side| (0.0..1e-12).contains(&(side.upper() - radius))));
    let half = disc.cut_by_strip(&[1.0, 0.0], Interval::new(0.0, 9.0)).unwrap();
    assert!((half.center()[0] - radius / 3.0).abs() < 1e-9);
    let area = Body::new(half.zonotope(), Norm::Euclidean).outlines(&[[0, 1]])[0].area();
    let least = std::f64::consts::PI * (2.0 / 3.0 * radius) * (2.0 / 3_f64.sqrt() * radius);
    assert!((1.0..1.001).contains(&(area / least)), "{area} against {least}");
    assert_eq!(disc.cut_by_strip(&[1.0, 1.0], Interval::new(2.001, 3.0)), None);
}

#[test]
fn a_body_holds_the_ball_and_not_the_corners_of_its_zonotope() {
    let ball = Ellipsoid::around(vec![5.0; 3], &Matrix::identity(3));
    let body = Body::new(ball.zonotope(), Norm::Euclidean);
    assert!(body.contains(&[0, 2], &[5.7, 5.7]) && !body.contains(&[0, 2], &[5.8, 5.8]));
    let mesh = body.mesh([0, 1, 2], 0.01);
    assert!(mesh.offsets.iter().all(|offset| (offset.norm() - 1.0).abs() < 1e-9));
    assert_eq!(mesh.offsets.len() + mesh.triangles.len(), mesh.edges.len() + 2);
}
