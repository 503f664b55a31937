//! Files with known answers: the public samples that may lie beside the repository, and their
//! small twins within it.

use std::path::{Path, PathBuf};

use serde_json::Value;

/// A folder of samples, and its `expected.json`.
pub type Samples = (PathBuf, Value);

pub fn small() -> Samples {
    open("tests/native/samples")
}

pub fn public() -> Samples {
    open("../../shared/samples")
}

fn open(folder: &str) -> Samples {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let expected = std::fs::read_to_string(folder.join("expected.json"));
    let expected = expected.unwrap_or_else(|_| panic!("{} has no samples", folder.display()));
    (folder, serde_json::from_str(&expected).unwrap())
}

/// Makes two tests of each function that takes [`Samples`].
macro_rules! test_on_samples {
    ($($check:ident),+ $(,)?) => {$(
        mod $check {
            use crate::support::samples;

            #[test]
            fn small() {
                super::$check(samples::small());
            }

            #[test]
            #[ignore = "needs ../shared/samples"]
            fn public() {
                super::$check(samples::public());
            }
        }
    )+};
}

pub(crate) use test_on_samples;
