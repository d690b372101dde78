// Linked before the MAC's own objects, as end.c is after them, so that their variables can be reset and copied.
char ms_data_begin[1] = {1}, ms_zeros_begin[1];
