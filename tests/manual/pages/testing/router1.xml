<system xmlns="urn:example:router"><hostname>router1</hostname></system>
