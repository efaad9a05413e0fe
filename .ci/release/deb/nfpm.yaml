# Sources are named as in a Linux archive.
name: deepbf
version: ${VERSION}
arch: ${ARCH}
section: net
priority: optional
maintainer: The deepBF project
description: |
  offline detector of malicious URLs
  deepBF judges URLs with an evolved neural network behind two Bloom filters and
  the operator's own lists: on the command line, over HTTP, or as a Squid helper.
suggests: [squid]
contents:
  - {src: deepbf, dst: /usr/bin/deepbf}
  - {src: packaging/deepbf.service, dst: /usr/lib/systemd/system/deepbf.service}
  - {src: deb/block.txt, dst: /etc/deepbf/block.txt, type: config|noreplace}
  - {src: packaging/squid.conf, dst: /usr/share/doc/deepbf/examples/squid.conf}
  - {src: completions/deepbf.bash, dst: /usr/share/bash-completion/completions/deepbf}
  - {src: completions/_deepbf, dst: /usr/share/zsh/vendor-completions/_deepbf}
  - {src: completions/deepbf.fish, dst: /usr/share/fish/vendor_completions.d/deepbf.fish}
  - {src: README.md, dst: /usr/share/doc/deepbf/README.md}
  - {src: NOTICES.txt, dst: /usr/share/doc/deepbf/copyright}
  - {src: docs/*, dst: /usr/share/doc/deepbf/docs/}
scripts:
  postinstall: deb/postinst
  preremove: deb/prerm
  postremove: deb/postrm
