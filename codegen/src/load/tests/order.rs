//! The order of siblings, which fixes field numbers. Expected values are those of libyang 2.2.8.

use super::*;

fn order(body: &str) -> String {
    children(&loaded(body).schema, "c")
}

#[test]
fn own_nodes_come_first_and_then_other_modules_by_name() {
    let adding =
        |name: &str| format!("import m {{ prefix m; }} augment /m:c {{ action {name}-go; anyxml {name}; }}");
    let own = "container c { notification n; action go; anyxml first; } augment /c { anyxml second; }";
    let folder = Folder::new(&[("z", &adding("z")), ("a", &adding("a")), ("m", own)]);
    assert_eq!(children(&folder.schema(&["z", "a"]), "c"), "first second a z go a-go z-go n");
}

#[test]
fn the_last_augment_takes_the_place_of_one_that_is_applied() {
    let augments = "augment /c { anyxml x; } augment /c { anyxml y; } augment /c { anyxml z; }";
    assert_eq!(order(&format!("container c; {augments}")), "x z y");
    assert_eq!(order(&format!("container b; container c; augment /b {{ anyxml w; }} {augments}")), "z y x");
    assert_eq!(
        order(&format!("grouping g {{ container c; }} uses g {{ {} }}", augments.replace('/', ""))),
        "x z y"
    );
}

#[test]
fn an_augment_without_a_target_moves_no_other() {
    let augments = "augment /c { anyxml x; } augment /c { anyxml y; } augment /c { anyxml z; }";
    assert_eq!(order(&format!("container c; {augments} augment /nothing {{ anyxml w; }}")), "x z y");
}

#[test]
fn the_augments_of_a_uses_come_before_those_of_the_module() {
    let body =
        "augment /c { anyxml outer; } grouping g { container c; } uses g { augment c { anyxml inner; } }";
    assert_eq!(order(body), "inner outer");
}
