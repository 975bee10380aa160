//! Imports run one way.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![if path.is_file() { path.to_owned() } else { path.with_extension("rs") }],
    }
}

#[test]
fn a_module_uses_only_those_declared_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let declarations = fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules: Vec<&str> =
        declarations.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert!(modules.contains(&"engine"));
    for (place, module) in modules.iter().enumerate() {
        for file in sources(&root.join(module)) {
            let text = fs::read_to_string(&file).unwrap();
            // A test may reach up for a fixture.
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let is_test = file.strip_prefix(&root).unwrap().to_string_lossy().contains("tests");
            for later in &modules[place + 1..] {
                assert!(is_test || !code.contains(&format!("crate::{later}::")), "{} uses {later}", file.display());
            }
        }
    }
}
