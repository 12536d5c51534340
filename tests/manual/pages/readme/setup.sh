#!/usr/bin/env bash
# router1 serves the page's own module, and has a port to change.
rm yang/*
awk '/^```/ { inside = /^```yang/; next } inside' "$REPOSITORY/README.md" >yang/ports.yang
serve router1 -p yang --config ports.xml

# The two types that the page shows, without their comments, indentation and the runtime's name.
generated_types() {
  netconf generate -q -p yang -o model.rs
  sed -n '/^    pub struct Port {/,/}/s/^    //p; /^        pub enum Speed {/,/}/s/^        //p' model.rs |
    sed '/\/\/\//d; s/::netconf_runtime:://'
}
