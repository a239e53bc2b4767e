use super::reduction::{Reduction, ReductionMethod};
use super::*;
use crate::matrix::kernels::dot;
use crate::testing::{Random, matrix, oracle_support, set, vector, vertex};

fn assert_near(ours: f64, theirs: f64, context: impl std::fmt::Debug) {
    assert!((ours - theirs).abs() <= 1e-7 * (1.0 + theirs.abs()), "{context:?}: {ours} against {theirs}");
}

#[test]
fn the_operations_have_the_right_support_functions() {
    for seed in 0..60 {
        let random = &mut Random::new(seed, 0);
        let (first, second, map) = (set(random, 3, 7, 2), set(random, 3, 5, 1), matrix(random, 2, 3));
        let (d, e) = (vector(random, 3), vector(random, 3));
        assert_near(
            oracle_support(&first.minkowski_sum(&second).unwrap(), &d),
            oracle_support(&first, &d) + oracle_support(&second, &d),
            seed,
        );
        assert_near(
            oracle_support(&first.cartesian_product(&second), &[&d[..], &e].concat()),
            oracle_support(&first, &d) + oracle_support(&second, &e),
            seed,
        );
        assert_near(
            oracle_support(&first.linear_map(&map).unwrap(), &d[..2]),
            oracle_support(&first, &map.transposed().apply(&d[..2])),
            seed,
        );
        for (i, side) in first.interval_hull().iter().enumerate() {
            assert_near(side.upper(), oracle_support(&first, Matrix::identity(3).row(i)), seed);
        }
    }
}

#[test]
fn an_intersection_holds_exactly_the_points_that_are_in_both() {
    let (random, mut inside) = (&mut Random::new(0, 0), 0);
    for _ in 0..400 {
        let (first, target, map, point) =
            (set(random, 2, 6, 1), set(random, 2, 5, 1), matrix(random, 2, 2), vector(random, 2));
        let expected = first.contains(&point).unwrap() && target.contains(&map.apply(&point)).unwrap();
        assert_eq!(first.intersection(&map, &target).unwrap().contains(&point), Ok(expected));
        inside += usize::from(expected);
    }
    assert!((40..360).contains(&inside));
}

#[test]
fn a_size_error_names_the_operation_and_both_sizes() {
    let square = ConstrainedZonotope::from_box(&[Interval::UNIT; 2]);
    assert_eq!(
        square.linear_map(&Matrix::identity(3)).unwrap_err().to_string(),
        "linear map: expected 2 columns, found 3"
    );
}

#[test]
fn a_reduced_set_contains_the_original_in_any_units() {
    for seed in 0..250 {
        let random = &mut Random::new(seed, 0);
        let (dimension, constraints) = (1 + random.below(4), random.below(6));
        let generators = constraints + 1 + random.below(16);
        let units: Vec<f64> = (0..dimension)
            .map(|_| if seed % 3 == 0 { 10_f64.powi(random.below(17) as i32 - 8) } else { 1.0 })
            .collect();
        let plain = set(random, dimension, generators, constraints);
        let original =
            plain.mapped(&Matrix::from_fn(dimension, dimension, |i, j| if i == j { units[i] } else { 0.0 }));
        for method in ReductionMethod::ALL {
            let kept = random.below(4);
            let limits =
                Reduction { generators: dimension + kept + random.below(3), constraints: kept, method };
            let reduced = original.reduced(limits);
            assert!(reduced.generator_count() <= limits.generators && reduced.constraint_count() <= kept);
            let unitless = reduced.mapped(&Matrix::from_fn(dimension, dimension, |i, j| {
                if i == j { units[i].recip() } else { 0.0 }
            }));
            for _ in 0..10 {
                let corner = vertex(random, &plain);
                assert_eq!(unitless.contains(&corner), Ok(true), "seed {seed}, {method:?}");
            }
            let direction = vector(random, dimension);
            assert!(
                unitless.support_with(&mut unitless.solver(), &direction)
                    >= oracle_support(&plain, &direction) - 1e-7,
                "seed {seed}, {method:?}"
            );
        }
    }
}

#[test]
fn a_set_far_from_the_origin_loses_nothing_to_the_rounding_of_its_centre() {
    const FAR: f64 = 1e11;
    // Coming back from there is exact, and shows an error that is under one unit in its last place.
    let moved = |set: &ConstrainedZonotope, by: f64| set.plus(&ConstrainedZonotope::point(vec![by; 3]));
    for seed in 0..100 {
        let random = &mut Random::new(seed, 0);
        let far = moved(&set(random, 3, 8, 3), FAR);
        let near = moved(&far, -FAR);
        for limits in [Reduction::new(20, 3), Reduction::new(20, 1), Reduction::new(5, 2)] {
            let reduced = moved(&far.reduced(limits), -FAR);
            assert!(reduced.generator_count() <= limits.generators);
            assert!((0..5).all(|_| reduced.contains(&vertex(random, &near)) == Ok(true)), "seed {seed}");
        }
        let (corner, normal) = (vertex(random, &near.relaxed()), vector(random, 3));
        let offset = dot(&normal, &corner) - dot(&normal, near.center());
        let cut = far.relaxed().cut_by_strip(&normal, Interval::point(offset).widened(1e-12)).unwrap();
        assert_eq!(moved(&cut, -FAR).contains(&corner), Ok(true), "seed {seed}");
    }
}

#[test]
fn hundreds_of_constraints_go_in_batches_without_losing_a_point() {
    for seed in 0..5 {
        let random = &mut Random::new(seed, 0);
        let original = set(random, 3, 190, 140);
        let reduced = original.reduced(Reduction::new(80, 10));
        assert!(reduced.constraint_count() <= 10);
        assert!((0..5).all(|_| reduced.contains(&vertex(random, &original)) == Ok(true)), "seed {seed}");
    }
    const FACES: usize = 400;
    let angle = |face: usize| std::f64::consts::TAU * face as f64 / FACES as f64;
    let normals = Matrix::from_fn(FACES, 2, |i, j| if j == 0 { angle(i).cos() } else { angle(i).sin() });
    let disc = ConstrainedZonotope::from_halfspaces(&normals, &[1.0; FACES]).unwrap();
    let reduced = disc.reduced(Reduction::new(30, 12));
    assert!(normals.rows().all(|on_the_rim| reduced.contains(on_the_rim) == Ok(true)));
    // A regular octagon around the disc has an area of 3.314.
    assert!(reduced.outline(0, 1).unwrap().area() < 3.314);
}

#[test]
fn normalising_within_the_limits_leaves_the_set_as_it_is() {
    for seed in 0..60 {
        let random = &mut Random::new(seed, 0);
        let original = set(random, 3, 10, 4);
        let (normal, direction) = (original.reduced(Reduction::new(10, 4)), vector(random, 3));
        assert_near(oracle_support(&normal, &direction), oracle_support(&original, &direction), seed);
        let zero_columns =
            (0..normal.generator_count()).filter(|&j| normal.generators().column(j).all(|g| g == 0.0));
        assert!(zero_columns.count() >= normal.constraint_count());
    }
}

#[test]
fn a_flat_zonotope_reduces_and_stays_flat() {
    let random = &mut Random::new(0, 0);
    let flat =
        set(random, 2, 12, 0).mapped(&Matrix::from_rows(&[[1.0, 0.0], [0.0, 1.0], [0.3, 0.7]]).unwrap());
    let reduced = flat.reduced(Reduction::new(4, 0));
    assert!(reduced.generator_count() <= 4);
    assert!(
        reduced.mapped(&Matrix::from_rows(&[[0.3, 0.7, -1.0]]).unwrap()).interval_hull()[0].width() < 1e-12
    );
}

#[test]
fn a_strip_cut_keeps_every_point_in_the_strip() {
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0);
        let generators = 2 + random.below(6);
        let (zonotope, normal) = (set(random, 3, generators, 0), vector(random, 3));
        let point = zonotope.point_at(&vector(random, generators));
        let offset = dot(&normal, &point) - dot(&normal, zonotope.center());
        let cut = zonotope
            .cut_by_strip(&normal, Interval::new(offset - 0.1 * random.below(3) as f64, offset + 1e-12))
            .unwrap();
        assert_eq!(cut.contains(&point), Ok(true), "seed {seed}");
        assert_eq!(zonotope.cut_by_strip(&normal, Interval::new(100.0, 101.0)), None);
    }
}

#[test]
fn half_spaces_give_their_polytope_at_any_scale_and_place() {
    for (scales, origin) in [
        ([1.0, 1.0], [0.0, 0.0]),
        ([1e-8, 1e8], [0.0, 0.0]),
        ([1e-9, 1e-9], [0.0, 0.0]),
        ([1e-3, 1e-3], [1e3, -1e3]),
    ] {
        let a = Matrix::from_fn(3, 2, |i, j| [[-1.0, 0.0], [0.0, -1.0], [1.0, 2.0]][i][j] / scales[j]);
        let b: Vec<f64> =
            a.apply(&origin).iter().zip([0.0, 0.0, 2.0]).map(|(shift, bound)| shift + bound).collect();
        let triangle = ConstrainedZonotope::from_halfspaces(&a, &b).unwrap();
        assert_near(triangle.outline(0, 1).unwrap().area() / scales[0] / scales[1], 1.0, scales);
    }
    let half_spaces =
        |a: &[[f64; 2]], b: &[f64]| ConstrainedZonotope::from_halfspaces(&Matrix::from_rows(a).unwrap(), b);
    let axes = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
    assert_eq!(half_spaces(&axes, &[1.0, -2.0, 1.0, 1.0]), Err(PolytopeError::Empty));
    assert_eq!(half_spaces(&axes[..3], &[1.0; 3]), Err(PolytopeError::Unbounded { variable: 1 }));
    assert_eq!(half_spaces(&axes, &[1.0, -1.0, 0.0, 0.0]).unwrap().contains(&[1.0, 0.0]), Ok(true));
}

#[test]
fn an_outline_has_the_support_function_of_its_set() {
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0);
        let constraints = random.below(8);
        let generators = constraints + 1 + random.below(14);
        let set = set(random, 2, generators, constraints);
        let outline = set.outline(0, 1).unwrap();
        for _ in 0..12 {
            let direction = vector(random, 2);
            let reach = outline.vertices().map(|vertex| dot(&vertex, &direction)).fold(f64::MIN, f64::max);
            assert_near(reach, oracle_support(&set, &direction), seed);
        }
    }
}

#[test]
fn degenerate_outlines_keep_their_shape() {
    let outline = |generators: &[[f64; 3]; 2]| {
        ConstrainedZonotope::zonotope(vec![1.0; 2], Matrix::from_rows(generators).unwrap())
            .unwrap()
            .outline(0, 1)
            .unwrap()
    };
    assert_eq!(outline(&[[0.0; 3]; 2]).vertices().len(), 1);
    assert_eq!(outline(&[[0.1, 0.3, -0.7], [0.2, 0.6, -1.4]]).vertices().len(), 2);
    let speck = outline(&[[1e-10, 0.0, 1e-10], [0.0, 1e-10, 1e-10]]);
    assert_eq!(speck.vertices().len(), 6);
    assert_near(speck.area() * 1e20, 12.0, "speck");
}

#[test]
fn a_set_with_a_known_first_variable_is_drawn_as_its_whole_segment() {
    // The first leaves the walk with zeros of both signs, and the second starts it off the set.
    for (b, ends) in [(-0.5, [-1.0, 1.0]), (-1.0, [0.0, 1.0])] {
        let generators = Matrix::from_rows(&[[0.0, 0.0], [0.0, -1.0]]).unwrap();
        let a = Matrix::from_rows(&[[1.0, 0.25]]).unwrap();
        let set = ConstrainedZonotope::new(vec![3.0, 0.0], generators, a, vec![b]).unwrap();
        let vertices: Vec<_> = set.outline(0, 1).unwrap().vertices().collect();
        assert_eq!(vertices, ends.map(|y| [3.0, y]));
    }
}

#[test]
fn a_mesh_lies_within_its_tolerance_of_the_support_function() {
    const TOLERANCE: f64 = 0.01;
    for (seed, (generators, constraints)) in
        [(4, 0), (8, 3), (7, 5), (6, 5), (5, 5), (40, 10), (70, 20)].into_iter().enumerate()
    {
        let random = &mut Random::new(seed as u64, 0);
        let set = set(random, 3, generators, constraints);
        let (mesh, hull) = (set.mesh([0, 1, 2], TOLERANCE), set.interval_hull());
        let points: Vec<_> = mesh.offsets.iter().map(|offset| mesh.origin + offset).collect();
        assert!(mesh.error <= TOLERANCE && (generators > 10 || mesh.error == 0.0));
        // A direction's gap, in coordinates in which the hull is a unit cube.
        let gap = |direction: projection::Point3| {
            let reach = points.iter().map(|point| point.dot(&direction)).fold(f64::MIN, f64::max);
            let scale = direction
                .zip_map(&projection::Point3::from_fn(|i, _| hull[i].width().max(1e-3)), |d, width| d * width)
                .norm();
            (oracle_support(&set, direction.as_slice()) - reach) / scale
        };
        for [a, b, c] in
            mesh.triangles.iter().step_by(7).map(|triangle| triangle.map(|corner| points[corner]))
        {
            let face_gap = (b - a).cross(&(c - a)).try_normalize(1e-9).map_or(0.0, gap);
            assert!((-1e-5..=mesh.error + 1e-5).contains(&face_gap), "{generators} generators: {face_gap}");
        }
        for _ in 0..30 {
            assert!(
                (-1e-5..=2.0 * mesh.error + 1e-5)
                    .contains(&gap(projection::Point3::from_vec(vector(random, 3))))
            );
        }
    }
}

#[test]
fn a_mesh_has_only_real_edges() {
    let count =
        |sides: [Interval; 3]| ConstrainedZonotope::from_box(&sides).mesh([0, 1, 2], 0.01).edges.len();
    let (solid, flat) = (Interval::UNIT, Interval::ONE);
    assert_eq!([[solid; 3], [solid, flat, solid], [flat, solid, flat], [flat; 3]].map(count), [12, 4, 1, 0]);
}

#[test]
fn support_and_width_agree_with_a_general_solver() {
    for seed in 0..50 {
        let random = &mut Random::new(seed, 0);
        let (set, direction) = (set(random, 3, 8, 2), vector(random, 3));
        let opposite: Vec<f64> = direction.iter().map(|entry| -entry).collect();
        let [up, down] = [&direction, &opposite].map(|direction| oracle_support(&set, direction));
        assert_near(set.support(&direction).unwrap(), up, seed);
        assert_near(set.width(&direction).unwrap(), up + down, seed);
        assert!(set.support(&[1.0]).is_err() && set.width(&[1.0]).is_err());
        assert_eq!(
            [set.support(&[f64::NAN; 3]), set.width(&[f64::NAN; 3])],
            [const { Ok(f64::INFINITY) }; 2]
        );
    }
}
