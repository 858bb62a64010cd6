wirebook: 2
extends: sbe-counted.xml
framing: [sofh-big, none, memx-udp]
