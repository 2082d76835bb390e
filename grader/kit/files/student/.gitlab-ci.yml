# Submits every push to the default branch. Add a submit-only token as the masked variable HEAPGRADE_TOKEN.
heapgrade:
  image: @IMAGE@
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - HEAPGRADE_JUNIT="$PWD/heapgrade.xml" sh submit.sh
  artifacts:
    when: always
    reports:
      junit: heapgrade.xml
