char ms_data_end[1] = {1}, ms_zeros_end[1];
