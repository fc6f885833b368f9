# U-Boot runs this to choose a system slot and start its kernel. No update replaces it. All numbers are hexadecimal.

# Debian's U-Boot has one environment file, which a power cut can tear. So the slots' state is kept in two copies
# before the first partition, in the form that fw_setenv writes: a checksum, a count of writes, and the variables.
setenv state_variables BOOT_ORDER BOOT_A_LEFT BOOT_B_LEFT BOOT_TRIAL
setenv first_sector 800
setenv second_sector 1000
setenv copy ${kernel_addr_r}
setexpr copy_writes ${copy} + 4
setexpr copy_data ${copy} + 5
# This U-Boot imports and exports only the form that has no count.
setexpr plain ${copy} + 1000
setexpr plain_data ${plain} + 4

${devtype} dev ${devnum}
${devtype} read ${copy} ${first_sector} 8
setexpr.b first_writes *${copy_writes}
${devtype} read ${copy} ${second_sector} 8
setexpr.b second_writes *${copy_writes}
setexpr lead ${second_writes} + 100
setexpr lead ${lead} - ${first_writes}
setexpr lead ${lead} % 100
if itest ${lead} -gt 0 && itest ${lead} -lt 80; then
  setenv newer_first ${second_sector} ${first_sector}
else
  setenv newer_first ${first_sector} ${second_sector}
fi

# These hold only if both copies are damaged.
setenv BOOT_ORDER A B
setenv BOOT_A_LEFT 9
setenv BOOT_B_LEFT 9
setenv writes 0
setenv found
for sector in ${newer_first}; do
  if test -z "${found}"; then
    ${devtype} read ${copy} ${sector} 8
    cp.b ${copy} ${plain} 4
    cp.b ${copy_data} ${plain_data} ffb
    if env import -c ${plain} fff ${state_variables}; then
      setenv found ${sector}
      setexpr.b writes *${copy_writes}
    fi
  fi
done

# The first slot with attempts left is started. When none has any, all begin again.
setenv slot
for round in counted afresh; do
  for each in ${BOOT_ORDER}; do
    if test -z "${slot}"; then
      if test ${round} = afresh; then
        setenv BOOT_A_LEFT 9
        setenv BOOT_B_LEFT 9
      fi
      if test ${each} = A; then
        setenv left ${BOOT_A_LEFT}
        setenv partition 2
      else
        setenv left ${BOOT_B_LEFT}
        setenv partition 3
      fi
      if itest ${left} -gt 0; then
        setenv slot ${each}
        setexpr BOOT_${each}_LEFT ${left} - 1
      fi
    fi
  done
done

# The copy that was not read is the one that is written.
env export -c -s fff ${plain} ${state_variables}
cp.b ${plain} ${copy} 4
cp.b ${plain_data} ${copy_data} ffb
setexpr writes ${writes} + 1
mw.b ${copy_writes} ${writes}
if test "${found}" = ${first_sector}; then
  ${devtype} write ${copy} ${second_sector} 8
else
  ${devtype} write ${copy} ${first_sector} 8
fi
echo "Starting slot ${slot}, with ${left} attempts left."

# The firmware has put cmdline.txt and the board's own arguments into its device tree.
fdt addr ${fdt_addr}
fdt get value firmware_arguments /chosen bootargs
# U-Boot writes the serial number anew. A node's id comes from it, so it must stay as the firmware gave it.
if fdt get value board_serial / serial-number; then
  setenv -f serial# ${board_serial}
fi
if load ${devtype} ${devnum}:${partition} ${plain} /boot/slot.env; then
  env import -t ${plain} ${filesize} slot_arguments trial_arguments
fi
part uuid ${devtype} ${devnum}:${partition} root_uuid
setenv bootargs "${firmware_arguments} root=PARTUUID=${root_uuid} rauc.slot=${slot} ${slot_arguments}"

load ${devtype} ${devnum}:${partition} ${kernel_addr_r} /vmlinuz || reset
# U-Boot's own address for the initrd lies within Debian's kernel.
setexpr initrd ${kernel_addr_r} + ${filesize}
setexpr initrd ${initrd} / 200000
setexpr initrd ${initrd} + 8
setexpr initrd ${initrd} * 200000
load ${devtype} ${devnum}:${partition} ${initrd} /initrd.img || reset
setenv initrd_bytes ${filesize}

if test "${BOOT_TRIAL}" = ${slot}; then
  setenv bootargs "${bootargs} ${trial_arguments}"
  # A kernel that hangs before its watchdog driver runs is reset after 16 s. A proven slot does not take this risk.
  fdt get value chip / compatible 1
  setenv power_block
  test "${chip}" = brcm,bcm2837 && setenv power_block 3f100000
  test "${chip}" = brcm,bcm2711 && setenv power_block fe100000
  if test -n "${power_block}"; then
    echo "Arming the watchdog."
    setexpr countdown ${power_block} + 24
    setexpr reset_control ${power_block} + 1c
    mw.l ${countdown} 5a0fffff
    mw.l ${reset_control} 5a000020
  fi
fi

booti ${kernel_addr_r} ${initrd}:${initrd_bytes} ${fdt_addr}
reset
