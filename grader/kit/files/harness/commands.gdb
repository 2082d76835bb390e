# What `make debug` teaches gdb. For a session of your own: gdb -x harness/commands.gdb ./driver
set confirm off
set pagination off

define heap
  if $argc == 0
    with language c -- call (void) kit_print_heap()
  else
    with language c -- call (void) kit_print_whole_heap()
  end
end
document heap
Print the heap around the latest block. `heap all` prints all of it.
end

define quietly-break
  pipe break $arg0 | cat >/dev/null
end

define break-if-present
  if kit_allocator->$arg0
    pipe break *kit_allocator->$arg0 | cat >/dev/null
  end
end

# A plugin's functions may have any names, so this goes by its table.
define enter-plugin
  break-if-present init
  break-if-present allocate
  break-if-present free
  break-if-present reallocate
  break-if-present calloc
  break-if-present allocate_aligned
  break-if-present try_free
  quietly-break kit_stop_after
  pipe continue | cat >/dev/null
  delete
  pipe next | cat >/dev/null
  frame
end
