# `cmake --install` and the Debian package. The program finds its parts relative to itself, so any prefix works.
install(TARGETS heapgrade DESTINATION bin)
install(TARGETS heapgrade-confine heapgrade-runner-32 heapgrade-runner-64 heapgrade-recorder heapgrade-guard
        DESTINATION libexec/heapgrade)
install(FILES ${CMAKE_BINARY_DIR}/helpers/charged-libc-32.o ${CMAKE_BINARY_DIR}/helpers/charged-libc-64.o
        DESTINATION libexec/heapgrade)
install(DIRECTORY allocators/ DESTINATION share/heapgrade/labs)
install(FILES grader/abi/heapgrade_plugin.h DESTINATION include)
install(DIRECTORY docs examples DESTINATION share/doc/heapgrade)
install(FILES README.md docker/nginx.conf DESTINATION share/doc/heapgrade)
configure_file(packaging/heapgrade.pc.in heapgrade.pc @ONLY)
install(FILES ${CMAKE_BINARY_DIR}/heapgrade.pc DESTINATION share/pkgconfig)
install(FILES packaging/heapgrade.service DESTINATION lib/systemd/system)
install(FILES packaging/sysusers.conf DESTINATION lib/sysusers.d RENAME heapgrade.conf)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The heapgrade developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Autograder for memory-allocator labs")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION education)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "binutils, gcc, g++, gcc-multilib, g++-multilib, systemd-standalone-sysusers | systemd-sysusers, tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "bubblewrap, qemu-user")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang, postgresql")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/postinst)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
