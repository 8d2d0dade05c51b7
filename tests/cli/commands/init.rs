use crate::support::{Scratch, assert_has, shipped};

#[test]
fn it_writes_the_shipped_configs_and_keeps_a_file_that_is_there() {
    let scratch = Scratch::new();
    scratch.write("config/paper.toml", "mine");
    assert_has(&scratch.run("init config").ok().stdout, &["kept"]);
    assert_eq!(scratch.read("config/paper.toml"), "mine");
    for name in ["demo", "stations", "wheat", "robustness", "france", "monte_carlo"] {
        assert_eq!(scratch.read(&format!("config/{name}.toml")), shipped(name));
    }
}
