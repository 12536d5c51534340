use netconf_suite::ietf::rpc::SetCurrentDatetime;

fn main() {
    let _ = SetCurrentDatetime::new();
    let _ = SetCurrentDatetime {};
    let _ = SetCurrentDatetime::default();
}
