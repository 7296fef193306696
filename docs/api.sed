# Tells Doxygen what the headers say in plain words.
s|/\* Private from here on\. \*/|/** @privatesection */|
/^\/\*\* Private:\|All members are private/,/^struct .*{$/s|{$|{ /** @privatesection */|
# IPv6 addresses are not links.
s| ::| \\::|g
