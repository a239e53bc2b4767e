//! A set as serde sees it. The JSON results hold sets in this form, so it must not change.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ConstrainedZonotope;
use crate::matrix::Matrix;

/// `Row` is borrowed for writing, and owned for reading.
#[derive(Serialize, Deserialize)]
#[serde(rename = "ConstrainedZonotope", deny_unknown_fields)]
struct Fields<Row> {
    center: Row,
    generators: Vec<Row>,
    a: Vec<Row>,
    b: Row,
}

impl Serialize for ConstrainedZonotope {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let a = self.a.dense();
        let (generators, a) = (self.generators.rows().collect(), a.rows().collect());
        Fields::<&[f64]> { center: &self.center, generators, a, b: &self.b }.serialize(serializer)
    }
}

/// Refuses sizes that do not match, and numbers that are not finite.
impl<'de> Deserialize<'de> for ConstrainedZonotope {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Fields::deserialize(deserializer)?.checked().map_err(D::Error::custom)
    }
}

impl Fields<Vec<f64>> {
    fn checked(self) -> Result<ConstrainedZonotope, String> {
        let Self { center, generators, a, b } = self;
        let matrix = |field: &str, rows: &[Vec<f64>]| {
            Matrix::from_rows(rows).map_err(|_| format!("the rows of `{field}` are not equally long"))
        };
        let (mut generators, a) = (matrix("generators", &generators)?, matrix("a", &a)?);
        if generators.height() == 0 {
            // A list of no rows does not show how long they are.
            generators = Matrix::zeros(0, a.width());
        }
        let fields =
            [("center", &center[..]), ("generators", generators.entries()), ("a", a.entries()), ("b", &b)];
        for (field, numbers) in fields {
            if let Some(number) = numbers.iter().find(|number| !number.is_finite()) {
                return Err(format!("`{field}` holds {number}, which is not a finite number"));
            }
        }
        ConstrainedZonotope::new(center, generators, a, b).map_err(|error| error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, set};

    #[test]
    fn a_set_reads_back_exactly() {
        let random = &mut Random::new(1, 0);
        let point = ConstrainedZonotope::point(vec![1.0, 2.0]);
        for set in [set(random, 3, 6, 2), set(random, 2, 4, 0), set(random, 0, 3, 1), point] {
            let text = serde_json::to_string(&set).unwrap();
            assert_eq!(serde_json::from_str::<ConstrainedZonotope>(&text).unwrap(), set);
        }
    }

    #[test]
    fn a_set_that_is_malformed_is_refused_with_the_cause() {
        for (fields, cause) in [
            ("center: [0, 0], generators: [[1]], a: [], b: []", "expected 2 rows in G, found 1"),
            ("center: [0, 0], generators: [[1], [1, 2]], a: [], b: []", "rows of `generators`"),
            ("center: [0], generators: [[1]], a: [[1, 2]], b: [0]", "expected 1 columns in A, found 2"),
            ("center: [0], generators: [[1]], a: [[1]], b: []", "expected 1 entries in b, found 0"),
            ("center: [0], generators: [[inf]], a: [], b: []", "`generators` holds inf"),
            ("center: [0], generators: [[1]], a: [[1]], b: [NaN]", "`b` holds NaN"),
        ] {
            let error = ron::from_str::<ConstrainedZonotope>(&format!("({fields})")).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
