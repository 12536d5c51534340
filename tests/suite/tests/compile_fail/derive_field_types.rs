use netconf_runtime::YangData;

#[derive(YangData)]
struct Unknown {
    ratio: f64,
}

#[derive(YangData)]
struct Repeats {
    speeds: Vec<Speed>,
}

#[derive(YangData)]
enum Speed {
    Auto,
    Mbps(u32),
}

#[derive(YangData)]
struct Restricted {
    #[yang(key)]
    speed: Speed,
    #[yang(range = "1..5")]
    name: String,
    #[yang(length = "1..5", pattern = "a")]
    size: u8,
    mbps: u32,
}

fn main() {}
