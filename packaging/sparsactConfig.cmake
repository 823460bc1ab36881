# Gives sparsact::sparsact, the static library, and for a desktop sparsact::shared.
get_filename_component(_sparsact_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

# Sets a property to whichever of the files this platform's package has.
function(_sparsact_locate target property)
  foreach(file IN LISTS ARGN)
    if(EXISTS "${_sparsact_prefix}/${file}")
      set_target_properties(${target} PROPERTIES
        ${property} "${_sparsact_prefix}/${file}"
        INTERFACE_INCLUDE_DIRECTORIES "${_sparsact_prefix}/include")
    endif()
  endforeach()
endfunction()

if(NOT TARGET sparsact::sparsact)
  add_library(sparsact::sparsact STATIC IMPORTED)
  _sparsact_locate(sparsact::sparsact IMPORTED_LOCATION lib/libsparsact.a lib/sparsact.lib)
  # Bare metal goes by many names, and has no shared libraries under any.
  if(EXISTS "${_sparsact_prefix}/lib/libsparsact.so" OR EXISTS "${_sparsact_prefix}/lib/libsparsact.dylib"
      OR EXISTS "${_sparsact_prefix}/bin/sparsact.dll")
    add_library(sparsact::shared SHARED IMPORTED)
    _sparsact_locate(sparsact::shared IMPORTED_LOCATION lib/libsparsact.so lib/libsparsact.dylib bin/sparsact.dll)
    _sparsact_locate(sparsact::shared IMPORTED_IMPLIB lib/libsparsact.dll.a lib/sparsact.dll.lib)
  endif()
endif()
unset(_sparsact_prefix)
