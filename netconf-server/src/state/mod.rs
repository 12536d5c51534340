//! State: the program's, and what the server says of itself.
//!
//! The program sets state or gives `providers` of it. The server's own is built from the runtime's `ietf`
//! types at each read: `monitoring` for RFC 6022 and 8341, the model for its library, and the events for
//! their streams and subscriptions.

mod monitoring;
mod providers;

use netconf_runtime::path::Step;
use netconf_runtime::{InstanceId, Tree, ietf};
pub use providers::only_state;

use crate::access::Access;
use crate::datastores::Datastores;
use crate::device::Device;
use crate::model::{modules_state, yang_library};
use crate::read::Filter;
use crate::refusal::Outcome;
use crate::tree::{Forest, overlay};

impl Device {
    /// All the state that a filter may need. No provider is asked for more.
    pub fn state_for(&self, stores: &Datastores, access: &Access, filter: &Filter) -> Outcome<Forest> {
        let mut state = stores.state.clone();
        for provided in self.provided(stores, access, filter)? {
            state.model = overlay(&state.model, &provided);
        }
        for top in ietf::schema().root().data_children() {
            let serving = self.model.serving(top);
            if !filter.may_touch(&InstanceId::from_iter([Step::new(serving)])) {
                continue;
            }
            let own = self.own_state(top.name(), access);
            match serving == *top {
                true => state.tree_mut(serving).merge(&own)?,
                // A revision in the user's model may lack some of it.
                false => {
                    state.tree_mut(serving).merge(&Tree::from_data(&own).translate(serving.schema()).data)?
                }
            }
        }
        Ok(state)
    }

    /// What the server has to say in one of the protocol's top-level nodes.
    fn own_state(&self, top: &str, access: &Access) -> ietf::Root {
        let mut root = ietf::Root::default();
        match top {
            "netconf-state" => *root.netconf_state = monitoring::netconf_state(self, access),
            "nacm" => *root.nacm = monitoring::denials(&self.statistics),
            "yang-library" => *root.yang_library = yang_library(&self.model, &self.settings),
            #[allow(deprecated, reason = "clients from before RFC 8525 read nothing else")]
            "modules-state" => *root.modules_state = modules_state(&self.model, &self.settings),
            "netconf" => *root.netconf.streams = self.state().events.legacy_streams(),
            "streams" => *root.streams = self.state().events.streams(),
            "subscriptions" => *root.subscriptions = self.state().events.subscriptions(),
            _ => {}
        }
        root
    }
}
