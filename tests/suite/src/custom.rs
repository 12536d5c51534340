//! Types of a user's, which the `tailored` model has in place of typedefs.

use netconf_runtime::CustomLeaf;

use crate::tailored::typedef::kinds::Limit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Vlan(pub u16);

impl CustomLeaf for Vlan {
    type Wire = u16;
    type Error = &'static str;

    fn from_wire(id: u16) -> Result<Self, Self::Error> {
        if id == 1002 { Err("that VLAN is reserved") } else { Ok(Self(id)) }
    }

    fn to_wire(&self) -> u16 {
        self.0
    }
}

/// `None` is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cap(pub Option<u32>);

impl CustomLeaf for Cap {
    type Wire = Limit;
    type Error = std::convert::Infallible;

    fn from_wire(limit: Limit) -> Result<Self, Self::Error> {
        Ok(Self(if let Limit::Uint32(cap) = limit { Some(cap) } else { None }))
    }

    fn to_wire(&self) -> Limit {
        self.0.map_or(Limit::Unlimited, Limit::Uint32)
    }
}
