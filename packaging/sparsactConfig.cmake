# Gives sparsact::sparsact, the static library, and sparsact::shared.
get_filename_component(_sparsact_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET sparsact::sparsact)
  add_library(sparsact::sparsact STATIC IMPORTED)
  add_library(sparsact::shared SHARED IMPORTED)
  set_target_properties(sparsact::sparsact PROPERTIES IMPORTED_LOCATION "${_sparsact_prefix}/lib/libsparsact.a")
  set_target_properties(sparsact::shared PROPERTIES IMPORTED_LOCATION "${_sparsact_prefix}/lib/libsparsact.so")
  set_target_properties(sparsact::sparsact sparsact::shared PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${_sparsact_prefix}/include")
endif()
unset(_sparsact_prefix)
