- name: Tutorials
  href: tutorials/
- name: Guides
  href: guides/
- name: Methods
  href: methods/
- name: Reference
  href: reference/
- name: Glossary
  href: glossary.md
- name: API
  href: ../artifacts/manual/api/
