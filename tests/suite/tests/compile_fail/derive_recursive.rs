use netconf_runtime::YangData;

#[derive(YangData)]
struct Folder {
    folders: Vec<Folder>,
}

fn main() {}
