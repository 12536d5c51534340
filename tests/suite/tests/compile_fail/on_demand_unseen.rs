// The generator has not seen this file.
use netconf_suite::on_demand::kinds;

fn by_path() {
    kinds::root().routes();
}

fn by_field(root: kinds::Root) {
    root.routes.route;
}

fn by_module(_: kinds::routes::Route) {}

fn to_another_place(mut root: kinds::Root) {
    root.values = root.routes;
}

fn main() {}
